package infer

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/param"
)

// A posterior is the uncertainty of an assembly's free parameters.
type posterior struct {
	*assembly
	*laplace
	solved
	widening float64

	// The bread and the filling of a plain fit's sandwich; nil for any other. Seen also tells the directions that the data do not show.
	seen    *lsq.Covariance
	filling *mat.SymDense
}

// widening returns what a variance needs for two standard errors to mean what they should.
//
// One factor is the square of Student's t over 1.96 (Cornish-Fisher expansion). The other is for a smooth
// residual where no slow errors were fitted: its spectrum peaks at the line's own delays, but the fit has
// taken out the top of that peak, so that what is left is about two thirds as high.
func (f *Fitted) widening() float64 {
	var freedom, smooth float64
	for t, m := range f.misfits {
		freedom += f.leftOver(t) / float64(len(f.misfits))
		if !f.Free.Instrument {
			smooth = max(smooth, 1-f.freedom[t]/m.count())
		}
	}
	t := 1 + 1.21/freedom + 1.44/(freedom*freedom) + 1.3/(freedom*freedom*freedom)
	return t * t * (1 + smooth/2)
}

// A Figure is any function of an explanation's values.
type Figure func(*Explanation) float64

// An Uncertainty says how well a figure is known.
type Uncertainty struct {
	Stderr float64 // zero if the figure is fixed; infinite if nothing limits it
	Own    float64 // the same without the terms that were only allowed for
	// PriorShare is the part of the variance behind Own that the priors on the line account for, and not the data.
	PriorShare float64
}

// Uncertainty returns that of a figure, from its gradient. It is not safe for concurrent use.
func (f *Fitted) Uncertainty(figure Figure) Uncertainty {
	u := f.posterior.uncertainty(figure)
	if u.Own = u.Stderr; f.own != nil {
		own := f.own.uncertainty(figure)
		u.Own, u.PriorShare = own.Stderr, own.PriorShare
	}
	return u
}

func (p *posterior) uncertainty(figure Figure) Uncertainty {
	gradient := p.gradient(figure)
	u := Uncertainty{Stderr: math.Sqrt(p.widening * quadratic(p.covariance, gradient))}
	if p.linePrior != nil {
		// With C the covariance and P those priors' precision, the variance g'Cg has g'CPCg from them.
		influence := make([]float64, len(p.lineFree))
		for j := range influence {
			for k, slope := range gradient {
				influence[j] += p.covariance.At(j, k) * slope
			}
		}
		u.PriorShare = quadratic(p.linePrior, influence) / (quadratic(p.covariance, gradient) + 1e-300)
	}
	if p.seen != nil {
		// Through the covariance, the error of a figure that is known far better than its parameters would be lost in rounding.
		influence, determined := p.seen.Influence(gradient)
		if u.Stderr = math.Sqrt(p.widening * quadratic(p.filling, influence)); !determined {
			u.Stderr = math.Inf(1)
		}
	}
	if math.IsNaN(u.Stderr) {
		u.Stderr = math.Inf(1)
	}
	return u
}

// TermError returns the standard error of one of f.Terms.
func (f *Fitted) TermError(t *Term) float64 {
	for j, own := range f.posterior.terms {
		if at := len(f.posterior.lineFree) + j; own.Name == t.Name {
			return math.Sqrt(f.posterior.widening * f.posterior.covariance.At(at, at))
		}
	}
	return 0
}

// Correlations returns the correlation coefficient of each figure with each.
func (f *Fitted) Correlations(figures []Figure) [][]float64 {
	p := f.posterior
	gradients, sizes, matrix := make([][]float64, len(figures)), make([]float64, len(figures)), make([][]float64, len(figures))
	for i, figure := range figures {
		gradients[i], matrix[i] = p.gradient(figure), make([]float64, len(figures))
		sizes[i], matrix[i][i] = math.Sqrt(quadratic(p.covariance, gradients[i])), 1
		for k := range i {
			if size := sizes[i] * sizes[k]; size > 0 {
				matrix[i][k] = min(max(bilinear(p.covariance, gradients[i], gradients[k])/size, -1), 1)
				matrix[k][i] = matrix[i][k]
			}
		}
	}
	return matrix
}

func (p *posterior) gradient(figure Figure) []float64 {
	base, gradient := figure(p.Explanation), make([]float64, len(p.free))
	for j, q := range p.free {
		value, u := q.Value, q.Coordinate(q.Value)
		step := circuit.Step(q, u)
		q.Value = q.FromCoordinate(u + step)
		p.keep()
		if change := figure(p.Explanation) - base; math.Abs(change) > rounding*math.Abs(base) {
			gradient[j] = change / step
		}
		q.Value = value
	}
	p.keep()
	return gradient
}

// rounding is the relative change in a figure that is no change.
const rounding = 1e-14

func quadratic(m *mat.SymDense, v []float64) float64 { return max(bilinear(m, v, v), 0) }

// bilinear returns a' m b, for vectors that may be shorter than m is wide.
func bilinear(m *mat.SymDense, a, b []float64) (sum float64) {
	for j := range a {
		if a[j] == 0 {
			continue
		}
		for k := range b {
			if b[k] != 0 {
				sum += a[j] * m.At(j, k) * b[k]
			}
		}
	}
	return sum
}

// OnBound reports whether a fitted parameter has ended on one of its bounds.
func OnBound(p *param.Param) bool {
	lo, hi := p.Bounds()
	return p.Value <= lo || p.Value >= hi
}

// Allow widens the errors to allow for terms that were not fitted, such as an adapter that is too well
// matched to show. The values stay as they are.
func (f *Fitted) Allow(ctx context.Context, terms Terms, workers int) error {
	if terms == f.Free {
		return nil
	}
	e := f.Explanation
	e.Free = terms
	wider := newFitted(e, f.data)
	wider.measure(false)
	if err := wider.solve(ctx, f.freedom, lsq.Settings{Iterations: -1, Workers: workers}); err != nil || wider.posterior == nil {
		return err
	}
	f.own, f.posterior = f.posterior, wider.posterior
	return nil
}
