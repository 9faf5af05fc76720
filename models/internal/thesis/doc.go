// Package thesis runs the three models of Straub (2018).
//
// Each model supplies a Definition, which declares its parameters and states its equations twice. New
// turns that into a models.Resting with two solvers:
//
//   - The plain solver, dopri5, integrates the model's Equations as they are written, with error
//     control (plain.go). It is the reference, and takes over for values that are beyond the other.
//   - The fast solver, rk4, takes long steps in package kernel, for several runs at once (fast.go).
//
// A batch of runs comes to SimulateBatch (verify.go), which gives a twin with coarser steps to each
// run that is to be verified. The runs queue for the vector lanes (queue.go), which several
// fits may share (share.go). Either solver passes its beats to a record (record.go), which fails the run
// if it is unstable or leaves physiological range (failure.go).
//
// params.go and equations.go hold what the models' declarations and equations have in common.
// variant.go holds the values that a fit changes from the thesis's protocol.
//
// The lengths of steps and the limits of a run, here and in the models' packages, are judgements
// unless their comments say otherwise. accuracy_test.go holds the steps to the plain solver's results.
package thesis
