package infer

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/internal/phasor"
)

const (
	// The sections may be so many times as rough as their residual calls for. At the first the prior holds back only what
	// the data cannot tell, and the rms is within a few parts in a thousand of the least. The second allows for the loss.
	closeAllowance, usualAllowance = 16, 2
	// sameWeights is the ratio of variances within which the sections are not fitted again.
	sameWeights = 4
)

// Sections fits a line that has been cut into sections. They follow all that they can, since they are to be the
// measurement itself, unless that would bend the line: where the sweep is blind to slow changes, where no S21
// tells the loss from the impedance, or where the residual is mostly not the line's. [Fitted.Review] then says how much of that to believe.
func Sections(ctx context.Context, d Data, e Explanation) (*Fitted, error) {
	const rounds = 5
	tolerance := 1e-4 // of the cost: from one port, the valley between the loss and a taper is very flat
	if e.Ends[0].Transmits() {
		tolerance = 1e-2
	}
	e.Free.Instrument = false
	f := newFitted(e, d)
	f.holdEdges()
	f.measureEvenly()
	// Steps that wander by w in all would leave a residual of w / 2.
	power, white := f.Misfit(), phasor.White(f.Residual(0))
	scale := func(allowance float64) float64 {
		return max(allowance*2*math.Sqrt(max(power-white, 0))/leastWander-1, 0)
	}
	allowed := scale(usualAllowance)
	if e.ShowsTaper(d.Band[0]) && e.Ends[0].Transmits() {
		allowed = scale(closeAllowance)
	}
	for round := range rounds {
		// S21, whose residual is always smooth, would hardly count by its own freedom.
		before, freedom := f.logMisfit(), slices.Repeat(f.echoFreedom()[:1], len(f.misfits))
		f.scales[sectionRipples] = allowed
		if err := f.solve(ctx, freedom, lsq.Settings{Iterations: 2 * roundSteps, Tolerance: tolerance * floats.Sum(freedom)}); err != nil {
			return nil, err
		} else if math.IsInf(f.Evidence, -1) {
			return nil, lsq.ErrStart
		}
		f.determined = min(f.determined, f.misfits[0].count()/2) // or sections that outnumber the points would leave no noise to go by
		if f.measureEvenly(); round == 0 && f.Misfit() > power/2 {
			allowed = scale(1)
		} else if round > 0 && before-f.logMisfit() < float64(len(f.misfits))*math.Log(sameWeights) {
			break
		}
	}
	e.scales[sectionRipples] = min(f.scales[sectionRipples], scale(usualAllowance)) // as rough as they have turned out
	f.scales = e.scales                                                             // and the instrument as it was found before
	return f, nil
}

// holdEdges keeps the flaws at their places and widths. Among free sections those would only drift.
func (f *Fitted) holdEdges() {
	for _, t := range f.assembly.terms {
		for i := range f.Flaws {
			if flaw := &f.Flaws[i]; t.home == &flaw.Place || t.home == &flaw.Shape && flaw.Kind == circuit.Spot {
				t.Lo, t.Hi = t.Value, math.Nextafter(t.Value, 2)
			}
		}
	}
}

// A Review is the posterior near a fit of [Sections], under all that is believed: the analyser has its errors, and the
// sections are only as rough as their evidence says.
type Review struct {
	sections, believed *Fitted
}

// Review takes one step of Gauss and Newton from the sections, and more only if the analyser turns out worse than it was taken to be.
func (f *Fitted) Review(ctx context.Context) (Review, error) {
	const rounds, worse = 3, 2
	e := f.Explanation
	e.Free.Instrument, e.amplitudes = true, nil
	r := Review{sections: f}
	for range rounds {
		r.believed = newFitted(e, f.data)
		r.believed.measureEvenly()
		if err := r.believed.solve(ctx, r.believed.echoFreedom(), lsq.Settings{Leap: math.Inf(1)}); err != nil {
			return r, err
		} else if r.believed.posterior == nil {
			return r, lsq.ErrStart
		}
		if 1+r.believed.scales[reflectionErrors] < worse*(1+e.scales[reflectionErrors]) {
			break
		}
		e.scales = r.believed.scales
	}
	return r, nil
}

// A Doubt is what a review says of one figure of the sections.
type Doubt struct {
	Shift  float64 // from the sections' value to the likeliest one
	Spread float64 // the standard deviation about that
}

// Stderr returns the rms error of the sections' value.
func (d Doubt) Stderr() float64 { return math.Hypot(d.Shift, d.Spread) }

// Doubts returns those of many figures at once. It is not safe for concurrent use.
func (r Review) Doubts(figures func(*Explanation) []float64) []Doubt {
	from, to := r.sections.posterior, r.believed.posterior
	gradients, n := from.gradients(figures), len(from.free)
	step := circuit.Coordinates(to.free)
	floats.Sub(step, circuit.Coordinates(from.free))
	var products mat.Dense
	products.Mul(gradients, mat.DenseCopyOf(to.covariance.SliceSym(0, n)))
	doubts := make([]Doubt, gradients.RawMatrix().Rows)
	for i := range doubts {
		gradient := gradients.RawRowView(i)
		doubts[i] = Doubt{floats.Dot(gradient, step), math.Sqrt(to.widening * max(floats.Dot(products.RawRowView(i), gradient), 0))}
	}
	return doubts
}

// Roughness returns the rms step in ln(impedance) between two sections.
func (r Review) Roughness() float64 {
	return r.believed.leastUneven() * (1 + r.believed.scales[sectionRipples])
}

// FlawLogOdds returns ln of the odds that a reflection among the sections is a flaw, and not the unevenness
// that they show all along. A reflection is half of a small step in ln(impedance).
func (r Review) FlawLogOdds(reflection float64, d Doubt) float64 {
	f := r.believed
	size, width := 2*max(reflection+d.Shift, 0), math.Hypot(2*d.Spread, r.Roughness())
	asFlaw, asRipple := usualJump.deviation(size), size/width
	places := max(2*f.data.Sweeps[0].Span()*f.Delay(0), 1)
	return math.Log(flawOdds[circuit.Jump]/places*usualJump.slope(size)*width) + (asRipple*asRipple-asFlaw*asFlaw)/2
}

// gradients returns a row for each figure.
func (p *posterior) gradients(figures func(*Explanation) []float64) *mat.Dense {
	base := figures(p.Explanation)
	gradients := mat.NewDense(len(base), len(p.free), nil)
	for j, q := range p.free {
		value, u := q.Value, q.Coordinate(q.Value)
		step := circuit.Step(q, u)
		q.Value = q.FromCoordinate(u + step)
		p.keep()
		for i, v := range figures(p.Explanation) {
			gradients.Set(i, j, (v-base[i])/step)
		}
		q.Value = value
	}
	p.keep()
	return gradients
}
