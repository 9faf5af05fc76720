// Package conventions holds only tests. They read the project's source, and hold it
// to the rules that neither the compiler nor the linter knows.
package conventions
