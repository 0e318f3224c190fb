package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/linefit/linefit/fit/internal/cholesky"
	"github.com/linefit/linefit/fit/lsq"
)

// A laplace is the Gaussian that matches the posterior at its peak. With P the priors' precision and
// H = J'J + P, its covariance is the inverse of H.
type laplace struct {
	covariance *mat.SymDense // nil if nothing is free
	linePrior  *mat.SymDense // P for the lines' parameters, without the user's own priors; nil if none is free

	logVolume  float64   // ln sqrt(det P / det H): by how much the data have shrunk what is possible
	dataShare  []float64 // for each parameter, 1 - (P / H) on the diagonal: how far the data decide it
	determined float64   // the sum of those
}

// newLaplace uses up result.Normal.
func newLaplace(result *lsq.Result, lines *linePriors, terms *termPriors) *laplace {
	l := &laplace{dataShare: make([]float64, len(result.X))}
	if len(result.X) == 0 {
		return l
	}
	l.covariance = result.Normal
	logDetH, logDetP := invert(l.covariance), 0.0
	if n := terms.first; n > 0 {
		precision, general := lines.precision(result.X), *lines
		if l.linePrior, general.stated = precision, nil; lines.stated.rows() > 0 {
			l.linePrior = general.precision(result.X)
		}
		logDetP = logDet(precision)
		for j := range n {
			l.dataShare[j] = 1
			for k := range n {
				l.dataShare[j] -= l.covariance.At(j, k) * precision.At(k, j)
			}
		}
	}
	for i, prior := range terms.beliefs {
		j := terms.first + i
		slope := prior.slope(result.X[j])
		logDetP, l.dataShare[j] = logDetP+2*math.Log(slope), max(1-l.covariance.At(j, j)*slope*slope, 0)
	}
	l.logVolume, l.determined = (logDetP-logDetH)/2, floats.Sum(l.dataShare)
	return l
}

// precision returns P for the lines' parameters, at x.
func (p *linePriors) precision(x []float64) *mat.SymDense {
	columns, precision := mat.NewDense(len(p.start), p.rows(), nil), mat.NewSymDense(len(p.start), nil)
	p.differentiate(x, make([]float64, p.rows()), columns.RawRowView)
	precision.SymOuterK(1, columns)
	return precision
}

// invert replaces a positive matrix by its inverse, and returns ln of its determinant.
func invert(a *mat.SymDense) float64 {
	factor := cholesky.Get()
	defer cholesky.Put(factor)
	if !factorize(factor, a) {
		return math.NaN()
	}
	factor.Inverse(a.RawSymmetric().Data)
	return factor.LogDet()
}

// logDet returns only that.
func logDet(a *mat.SymDense) float64 {
	factor := cholesky.Get()
	defer cholesky.Put(factor)
	if !factorize(factor, a) {
		return math.NaN()
	}
	return factor.LogDet()
}

// factorize raises the diagonal by as little as lets rounding leave the matrix positive.
func factorize(factor *cholesky.Factor, a *mat.SymDense) bool {
	n := a.SymmetricDim()
	for ridge := 1e-14; ridge < 1e3; ridge *= 30 {
		data := factor.Matrix(n)
		copy(data, a.RawSymmetric().Data)
		for j := range n {
			data[j*n+j] = (data[j*n+j] + 1e-300) * (1 + ridge)
		}
		if factor.Factorize() {
			return true
		}
	}
	return false
}
