// Package runtest holds the quick tests of package stages: whole studies of made-up
// people with the models of package modeltest, whose every number is known.
//
// They are apart from that package's own tests, which fit real models and take most of a
// minute, so that they can be run alone, and by make mutate.
package runtest
