package setting

import "slices"

// List is some settings, in the order in which they are shown.
type List []Setting

// Grouped puts settings in a group. Their fields take zero for their default.
func Grouped(group string, settings ...Setting) List {
	for i := range settings {
		settings[i].Group = group
	}
	return settings
}

// Only returns the settings that are named, by their own name or their group's.
func (l List) Only(names ...string) List {
	return slices.DeleteFunc(slices.Clone(l), func(s Setting) bool { return !slices.Contains(names, s.Name) && !slices.Contains(names, s.Group) })
}

// Check reports the first value outside its limits.
func (l List) Check() error {
	for _, s := range l {
		if err := s.Check(); err != nil {
			return err
		}
	}
	return nil
}

// Values returns the name and value of each setting that has one and applies.
func (l List) Values() (values [][2]string) {
	for _, s := range l {
		if text := s.String(); text != "" && s.CheckApplies() == nil {
			values = append(values, [2]string{s.Name, text})
		}
	}
	return values
}

// Keyed returns the Values on which a saved fit depends.
func (l List) Keyed() [][2]string {
	return slices.DeleteFunc(slices.Clone(l), func(s Setting) bool { return s.unkeyed }).Values()
}

// ValueOf returns the value of the named setting, or "" if it has none or does not apply.
func (l List) ValueOf(name string) string {
	values := l.Only(name).Values()
	if values == nil {
		return ""
	}
	return values[0][1]
}
