// Package contrast finds what differs between a cohort's conditions and groups.
//
// The unit is always the person. Conditions are paired, groups are not, and the
// interaction compares the groups' changes. [Compare] goes through these steps:
//
//  1. It lists the people, the conditions and the groups (cohort.go), and gives each
//     person one value of each quantity in each condition (quantities.go).
//  2. It makes the rank tests (ranktests.go), and notes whom each leaves out (leftout.go).
//     A model's parameter that the fits do not determine is tested, but withheld (parameter.go).
//  3. It cautions the rows that a confounder could explain, such as recordings of
//     unequal length (caution.go). The limits are in imbalance.go.
//  4. It repeats the groups' comparison by regression, if covariates are named (adjust.go).
//  5. It corrects each family of tests by Holm's method, and marks the findings (family.go).
//
// The types that callers see are in contrast.go, and their tables in table.go.
// Package contrastpage puts the result into words.
//
// Throughout, k is an index into Result.Conditions, where 0 is the reference, and a
// list of Values is in the order of the people, which lets two be paired quickly (values.go).
package contrast
