package stochastic

// quadraticForm holds the first three cumulants of a sum of squared independent normals.
type quadraticForm struct{ k1, k2, k3 float64 }

// add adds the square of a normal with mean zero and the given variance.
func (q *quadraticForm) add(variance float64) {
	q.k1 += variance
	q.k2 += 2 * variance * variance
	q.k3 += 8 * variance * variance * variance
}

// shift gives a mean to a normal that was added with the given variance.
func (q *quadraticForm) shift(squaredMean, variance float64) {
	q.k1 += squaredMean
	q.k2 += 4 * variance * squaredMean
	q.k3 += 24 * variance * variance * squaredMean
}

// modulate multiplies the sum by an independent lognormal of mean 1 and the given variance.
func (q *quadraticForm) modulate(variance float64) {
	// The lognormal's second and third moments are m and m^3. They multiply the sum's own.
	m := 1 + variance
	second := q.k2 + q.k1*q.k1
	third := q.k3 + q.k1*(3*q.k2+q.k1*q.k1)
	q.k2 = m*second - q.k1*q.k1
	q.k3 = m*m*m*third - q.k1*(3*q.k2+q.k1*q.k1)
}

// median is that of the shifted gamma distribution with these cumulants, by Wilson and Hilferty's approximation.
func (q quadraticForm) median() float64 {
	freedom := 8 * q.k2 * q.k2 * q.k2 / (q.k3 * q.k3)
	root := 1 - 2/(9*freedom)
	return q.k1 + q.k3/(4*q.k2)*freedom*(root*root*root-1)
}
