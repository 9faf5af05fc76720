package words

// OneHumpNote is the short form in which the table "fits" notes how Model 1 is fitted.
// A reader is given [NoteInFull] instead.
const OneHumpNote = "The fit holds humps at one, a departure from the thesis, whose breathing term peaks twice a breath."

// NoteInFull returns a fit's note as a page or a message should give it.
func NoteInFull(note string) string {
	if note == OneHumpNote {
		return "As we read the thesis, Model 1's breathing term peaks twice in each breath. " +
			"This fit departs from the thesis, and uses a term that peaks once."
	}
	return note
}
