package infer

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/param"
)

// mostJump bounds one step in ln(impedance): from 50 ohm to 0.12 ohm, or to 20 kohm.
const mostJump = 6

// AsLadder returns the explanation of one sweep as a line that may be given flaws. What it has put down to large
// errors in its reflections, those may explain.
func (e Explanation) AsLadder() Explanation {
	e = e.Clone()
	e.Ladder, e.amplitudes, e.determined = true, nil, 0
	e.scales = [groups]float64{gainErrors: e.scales[gainErrors], phaseErrors: e.scales[phaseErrors]}
	return e
}

// ladder returns the line with its flaws, each of whose values has a prior.
func (a *assembly) ladder(d Data) circuit.Stage {
	var kinds []circuit.FlawKind
	var values param.Set
	wavelength := 1 / (d.Band[1] * a.Delay(0)) // as a share of the line
	inSections := slices.ContainsFunc(a.Flaws, func(f circuit.Flaw) bool { return f.Kind == circuit.Taper })
	for i := range a.Flaws {
		f := &a.Flaws[i]
		size := Term{Param: param.Param{Lo: -mostJump, Hi: mostJump}, home: &f.Size, prior: usualJump, group: ungrouped}
		shape := Term{Param: param.Param{Lo: 1e-3, Hi: 1e3}, home: &f.Shape, prior: usualLossRatio, group: ungrouped}
		switch f.Kind {
		case circuit.Jump:
			if inSections {
				size.prior = stair
			}
		case circuit.Taper:
			if size.prior = usualTaper; f.Shape == 0 {
				size.prior = belief{spread: leastWander}
			}
		case circuit.Ripple:
			size.prior, size.group = belief{spread: a.leastUneven()}, sectionRipples
		case circuit.Spot:
			size.prior.spread *= wavelength / (4 * math.Pi)
			shape.prior, shape.Lo, shape.Hi = usualSpotWidth, min(narrowestSpot*wavelength, 0.5), 1
			shape.prior.centre *= wavelength
		case circuit.Series:
			size.prior, size.Lo, size.Hi = usualContact, 0, 1e6
		case circuit.Shunt:
			size.prior, size.Lo, size.Hi = usualLeak, 0, 1e3
		}
		place := Term{Param: param.Param{Hi: 1}, home: &f.Place, prior: anyPlace, group: ungrouped}
		if f.Kind == circuit.Spot && f.Shape < shape.Lo { // it was found in a wider band
			f.Shape = shape.Lo
		}
		kinds = append(kinds, f.Kind)
		values = append(values, a.add(place, f.Kind != circuit.Ripple && f.Kind != circuit.Taper), a.add(size, true), a.add(shape, f.Kind == circuit.Spot || f.Kind == circuit.Splice))
		// Among sections, its edges are as uneven as any.
		lasting := Term{home: &f.Lasting, prior: belief{spread: a.leastUneven()}, group: sectionRipples}
		values = append(values, a.add(lasting, f.Kind == circuit.Spot && inSections))
	}
	return circuit.NewLadder(a.Lines[0], kinds, values, a.Ends[0].Kind == Matched)
}

// ShowsTaper reports whether the line is under a quarter wave long at the lowest frequency (Hz).
func (e *Explanation) ShowsTaper(lowest float64) bool { return 4*lowest*e.Delay(0) < 1 }

// leastUneven returns the rms step between two sections of a good cable.
func (e *Explanation) leastUneven() float64 { return leastWander / math.Sqrt(float64(len(e.Flaws)+1)) }

// Signatures returns what each of some further flaws would add to the response, for a size of one, if it were small.
// None may be a spot or a splice.
func (e Explanation) Signatures(d Data, flaws []circuit.Flaw) []circuit.Response {
	e = e.Clone()
	e.Flaws = append(e.Flaws, flaws...)
	a := assemble(&e, d)
	var sizes param.Set
	for _, t := range a.terms {
		if next := len(e.Flaws) - len(flaws) + len(sizes); next < len(e.Flaws) && t.home == &e.Flaws[next].Size {
			sizes = append(sizes, &t.Param)
		}
	}
	_, slopes := a.circuits[0].Sensitivities(d.Sweeps[0].Freq, sizes)
	return slopes
}

// Residual returns the data of one trace less all that the fit explains, the instrument's errors included.
func (f *Fitted) Residual(trace int) []complex128 {
	m := f.misfits[trace]
	left := make([]complex128, len(m.data))
	for i, v := range m.data {
		left[i] = v - m.model[i]
	}
	return left
}

// Refit fits lines with flaws, each from values that are near its best. Each trace has one level of noise.
// The fits of one sweep are compared by [Fitted.Lead]. The evidence of one that gives no response is -Inf.
func Refit(ctx context.Context, d Data, lines []Explanation) ([]*Fitted, error) {
	const rounds = 6
	return refit(ctx, d, lines, rounds, roundSteps)
}

// Promising returns at most so many of the lines, in their order: those that leave least after a few steps of a [Refit].
func Promising(ctx context.Context, d Data, lines []Explanation, most int) (list []Explanation, err error) {
	const steps = 2
	if len(lines) <= most {
		return lines, nil
	}
	fits, err := refit(ctx, d, lines, 1, steps)
	if err != nil {
		return nil, err
	}
	best := slices.SortedStableFunc(slices.Values(fits), func(a, b *Fitted) int { return cmp.Compare(a.meanLogs(), b.meanLogs()) })[:most]
	for i, f := range fits {
		if slices.Contains(best, f) {
			list = append(list, lines[i])
		}
	}
	return list, nil
}

func refit(ctx context.Context, d Data, lines []Explanation, rounds, steps int) (fits []*Fitted, err error) {
	const tolerance = 0.3
	for _, e := range lines {
		fits = append(fits, newFitted(e, d))
	}
	return fits, SideBySide(fits, 0, func(f *Fitted, workers int) error {
		f.measureEvenly()
		for range rounds {
			before := f.logMisfit()
			if err := f.solve(ctx, f.echoFreedom(), lsq.Settings{Iterations: steps, Tolerance: tolerance, Workers: workers}); err != nil || math.IsInf(f.Evidence, -1) {
				return err
			}
			for _, g := range []group{reflectionErrors, standardErrors, portMismatch} {
				f.scales[g] = min(f.scales[g], worstDirectivity/leastDirectivity-1)
			}
			if f.measureEvenly(); before-f.logMisfit() < sameMisfit {
				break
			}
		}
		f.freedom = f.ownFreedom()
		return nil
	})
}

// finestEcho is far below any flaw. A simulated sweep is not followed further, or the solver's own errors would decide.
const finestEcho = 2e-5

func (f *Fitted) measureEvenly() {
	f.measure(true)
	for t := range f.misfits {
		f.misfits[t].floor += finestEcho * finestEcho / 2
	}
}

// sameMisfit is the fall in ln of the variances that would hardly change the weights of another round.
const sameMisfit = 0.3

// Misfit returns the mean square of what a [Refit] leaves in the reflection at port 1.
func (f *Fitted) Misfit() float64 { return 2 * f.misfits[0].floor }

func (f *Fitted) logMisfit() (sum float64) {
	for _, m := range f.misfits {
		sum += math.Log(m.floor)
	}
	return sum
}

// echoFreedom is ownFreedom for a line that may have more flaws.
func (f *Fitted) echoFreedom() []float64 { return f.withEchoes(f.ownFreedom(), f.Delay(0)) }

// withEchoes raises the counts of independent values in the reflections. However few echoes make up their residual,
// those could have come from any cell of a line of this delay (s), so it holds two values for each.
func (f *Fitted) withEchoes(own []float64, delay float64) []float64 {
	s, freedom := f.data.Sweeps[0], slices.Clone(own)
	for t, trace := range s.Traces {
		if cells := 2 * s.Span() * delay; trace.Kind != sweep.Through {
			freedom[t] = max(own[t], min(2*cells+roughFreedom+f.determined/float64(len(own)), f.misfits[t].count()))
		}
	}
	return freedom
}

// Lead returns ln of the odds of one [Refit] against another of the same data. As in [Weigh], the number of
// independent values is that of the closer fit; but a longer line does not earn more of them by its length.
func (f *Fitted) Lead(other *Fitted) float64 {
	closer := f
	if other.logMisfit() < f.logMisfit() {
		closer = other
	}
	freedom := closer.withEchoes(closer.freedom, min(f.Delay(0), other.Delay(0)))
	return f.evidenceAt(freedom) - other.evidenceAt(freedom)
}

// evidenceAt returns the evidence, had the traces held so many independent values. Each value that the data
// determine pays half of ln of their weight, which was another in the last solve.
func (f *Fitted) evidenceAt(freedom []float64) float64 {
	evidence := f.occam + f.extentCost()
	for t, m := range f.misfits {
		weight, was := freedom[t]/(m.count()*m.floor), f.observed[t].Even
		evidence -= (freedom[t]*math.Log(m.floor) + f.determined/float64(len(f.misfits))*math.Log(weight/(was*was))) / 2
	}
	return evidence
}

// extentCost returns what the prior on the delay has charged an endless line, whose length means nothing.
func (f *Fitted) extentCost() float64 {
	if f.Ends[0].Kind != Matched {
		return 0
	}
	z := f.data.Expected[0].belief().deviation(f.Delay(0))
	return z * z / 2
}

// priorCost returns the sum of the squared deviations from all the priors.
func priorCost(x []float64, lines *linePriors, terms *termPriors) float64 {
	r := make([]float64, lines.rows(), lines.rows()+len(terms.beliefs))
	lines.deviations(x, r, new(probe))
	for i, prior := range terms.beliefs {
		r = append(r, prior.deviation(x[terms.first+i]))
	}
	return floats.Dot(r, r)
}
