package mcmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/linefit/linefit/fit/lsq"
)

// A density is a target with its linear elements integrated out.
//
// With r the residuals while those stay at the peak, A their columns of the Jacobian, and U'U = A'A, the
// integral is a constant times the density at their best values, where the cost is r'r - |U'^-1 A'r|^2.
type density struct {
	Target
	columns [][]column        // of A, for each part of the residuals
	root    blas64.Triangular // U
}

// A column is the derivatives of one part by one of the linear elements.
type column struct {
	element int
	slopes  []float64
}

func newDensity(t Target) (d *density, err error) {
	d = &density{Target: t}
	if t.Linear == 0 {
		return d, nil
	}
	first, normal := len(t.Peak)-t.Linear, mat.NewSymDense(t.Linear, nil)
	t.Problem.Walk(t.Peak, 0, true, func(b *lsq.Block, _ []float64, elements []int) {
		var own []column
		for _, j := range elements {
			if j < first {
				continue
			}
			own = append(own, column{j - first, slices.Clone(b.Column(j))})
			for _, c := range own {
				normal.SetSym(j-first, c.element, normal.At(j-first, c.element)+floats.Dot(c.slopes, b.Column(j)))
			}
		}
		d.columns = append(d.columns, own)
	})
	d.root, err = factorize(normal)
	return d, err
}

// addPull adds to pull what one part of the residuals gives to A'v.
func (d *density) addPull(pull []float64, part int, v []float64) {
	if d.Linear == 0 {
		return
	}
	for _, c := range d.columns[part] {
		pull[c.element] += floats.Dot(c.slopes, v)
	}
}

// linearise returns the gradient of cost / (2 Variance) at x, and Gauss and Newton's matrix of its curvature.
// Each product of two vectors loses the part that the linear elements can take up.
func (d *density) linearise(x []float64, worker int) (gradient []float64, precision *mat.SymDense) {
	n := len(x)
	gradient, precision = make([]float64, n), mat.NewSymDense(n, nil)
	pulls := make([][]float64, n+1) // of each column, and last of the residuals
	for j := range pulls {
		pulls[j] = make([]float64, d.Linear)
	}
	part := -1
	d.Problem.Walk(slices.Concat(x, d.Peak[n:]), worker, true, func(b *lsq.Block, r []float64, elements []int) {
		part++
		d.addPull(pulls[n], part, r)
		for _, j := range elements {
			if j >= n {
				continue
			}
			slopes := b.Column(j)
			gradient[j] += floats.Dot(slopes, r)
			d.addPull(pulls[j], part, slopes)
			for _, k := range elements {
				if k <= j {
					precision.SetSym(k, j, precision.At(k, j)+floats.Dot(slopes, b.Column(k)))
				}
			}
		}
	})
	d.whiten(pulls[n])
	for j := range n {
		gradient[j] = (gradient[j] - floats.Dot(d.whiten(pulls[j]), pulls[n])) / d.Variance
		for k := range j + 1 {
			precision.SetSym(k, j, (precision.At(k, j)-floats.Dot(pulls[j], pulls[k]))/d.Variance)
		}
	}
	return gradient, precision
}

// whiten replaces v by U'^-1 v, and returns it.
func (d *density) whiten(v []float64) []float64 {
	if len(v) > 0 {
		blas64.Trsv(blas.Trans, d.root, vector(v))
	}
	return v
}

// log returns ln of the density at x, but for a constant. It is -Inf wherever it is not finite.
func (d *density) log(x []float64, worker int) float64 {
	var cost float64
	pull, part := make([]float64, d.Linear), 0
	d.Problem.Walk(slices.Concat(x, d.Peak[len(x):]), worker, false, func(_ *lsq.Block, r []float64, _ []int) {
		cost += floats.Dot(r, r)
		d.addPull(pull, part, r)
		part++
	})
	d.whiten(pull)
	log := -(cost - floats.Dot(pull, pull)) / (2 * d.Variance)
	if d.LogVolume != nil {
		log += d.LogVolume(x)
	}
	if !(log < math.Inf(1)) {
		return math.Inf(-1)
	}
	return log
}
