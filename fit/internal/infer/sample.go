package infer

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/internal/mcmc"
	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/param"
)

// solved is the very problem that a posterior's covariance came from.
type solved struct {
	problem circuit.Problem
	peak    []float64

	// priorVolume is ln of the factor that makes the priors' residuals a density in the solver's coordinates.
	priorVolume func(x []float64) float64
}

// beliefVolume returns ln sqrt(det P), as in the evidence, but at any x. A belief is a change of variable
// to a standard normal one, and this is its Jacobian; without it the long tails would never end.
func beliefVolume(lines *linePriors, terms *termPriors) func(x []float64) float64 {
	return func(x []float64) (sum float64) {
		if terms.first > 0 {
			sum = logDet(lines.precision(x)) / 2
		}
		for i, v := range x[terms.first:] {
			sum += math.Log(terms.beliefs[i].slope(v))
		}
		return sum
	}
}

// flatVolume makes a prior flat in each parameter's value, where the solver holds a power of it.
func flatVolume(free param.Set) func(x []float64) float64 {
	return func(x []float64) (sum float64) {
		for j, p := range free {
			if p.Power != 0 && p.Power != 1 {
				sum += (1/p.Power - 1) * math.Log(math.Abs(x[j]))
			}
		}
		return sum
	}
}

// A Sampler draws values of one explanation from its posterior, with the terms that it only allows for.
type Sampler struct {
	*mcmc.Sampler
	copy *assembly // which takes the values of a draw
	fold []float64 // by how much Polish has moved the lines' coordinates from the peak
}

// Sampler returns one that is ready to draw. Something must be free.
func (f *Fitted) Sampler(ctx context.Context, settings mcmc.Settings) (*Sampler, error) {
	p := f.posterior
	problem := p.problem
	target := mcmc.Target{Peak: p.peak, Variance: p.widening, Linear: len(problem.Amplitudes), LogVolume: p.priorVolume}
	if p.seen != nil {
		target.Variance *= p.noiseVariance()
		noise := math.Sqrt(target.Variance) // beside which the user's priors must keep their stated size
		problem.Priors = append(statedPriors(p.lineFree).blocks(noise), p.holdUnseen(noise))
		for j, q := range p.free {
			if lo, _ := q.Bounds(); q.Power > 1 && lo == 0 {
				target.Poles = append(target.Poles, j)
			}
		}
	}
	// A short line's delay multiplies its mismatch, and turns every reflection behind it.
	for i, t := range p.terms {
		if t.Unit == "s" {
			target.Curved = append(target.Curved, len(p.lineFree)+i)
		}
	}
	target.Problem = problem.Squares()
	chains, err := mcmc.New(ctx, target, settings)
	if err != nil {
		return nil, err
	}
	s := &Sampler{Sampler: chains, copy: assemble(new(p.Clone()), f.data), fold: circuit.Coordinates(p.lineFree)}
	floats.Sub(s.fold, p.peak[:len(s.fold)])
	return s, nil
}

// At returns the explanation with the values of a draw. It lasts until the next call.
func (s *Sampler) At(x []float64) *Explanation {
	for j, p := range s.copy.free {
		u := x[j]
		if j < len(s.fold) {
			u += s.fold[j]
		}
		lo, hi := p.Bounds()
		p.Value = min(max(p.FromCoordinate(u), lo), hi)
	}
	s.copy.keep()
	return s.copy.Explanation
}

// noiseVariance returns that of the white noise of a plain fit: the least that leaves no parameter surer than
// its standard error says. For a residual that is white, that is its mean square.
func (p *posterior) noiseVariance() float64 {
	variance := leastVariance
	for j := range p.free {
		if influence, _ := p.seen.Influence(unitVector(j, len(p.free))); influence[j] > 0 {
			variance = max(variance, p.covariance.At(j, j)/influence[j])
		}
	}
	return variance
}

// unseenSpread is the relative range in which a plain fit draws a parameter that the data do not limit.
const unseenSpread = 0.1

// holdUnseen returns residuals that keep such parameters near their values, since under a flat prior they would drift
// for ever. Whatever depends on them is undetermined, and is not reported. Noise is the size of a usual residual.
func (p *posterior) holdUnseen(noise float64) func(x []float64, b *lsq.Block) {
	weights := make([]float64, len(p.free))
	for j, q := range p.free {
		if _, determined := p.seen.Influence(unitVector(j, len(p.free))); !determined {
			weights[j] = noise / (unseenSpread * max(math.Abs(p.peak[j]), q.Coordinate(q.Typical), 1e-30))
		}
	}
	return func(x []float64, b *lsq.Block) {
		r := b.Residuals(len(weights))
		for j, weight := range weights {
			if r[j] = weight * (x[j] - p.peak[j]); b.Jacobian {
				clear(b.Column(j))
				b.Column(j)[j] = weight
			}
		}
	}
}

func unitVector(j, n int) []float64 {
	v := make([]float64, n)
	v[j] = 1
	return v
}
