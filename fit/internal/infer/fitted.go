package infer

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/fit/lsq"
)

// A Fitted is an explanation at its best values.
type Fitted struct {
	Explanation
	Evidence    float64 // ln of the prior odds times the probability of the data, but for a constant
	Probability float64 // among the explanations that were weighed together
	Converged   bool

	data       Data
	assembly   *assembly
	errors     *errorModel
	responses  []circuit.Response // of each sweep, as last measured
	uneven     []linearised       // of each sweep
	misfits    []misfit           // for each trace, sweep by sweep
	freedom    []float64          // for each trace, the number of independent real values that it was taken to hold
	belief     float64            // the part of the evidence that is the prior of the line, its valley and its ends
	steps      int                // that the last solve has tried out
	untempered float64            // the evidence, before Weigh tempered it
	posterior  *posterior
	own        *posterior // before Allow widened it, or nil

	evenVariance float64 // against which a plain fit weighs the user's priors; zero without those

	// From the last solve, for [Fitted.Lead].
	occam    float64 // the evidence without the likelihood: what the explanation pays for its freedom
	observed []circuit.Observation
}

func newFitted(e Explanation, d Data) *Fitted {
	f := &Fitted{Explanation: e.Clone(), data: d, uneven: make([]linearised, len(d.Sweeps)), Evidence: math.Inf(-1)}
	if f.amplitudes == nil && e.Free.Instrument {
		f.amplitudes = new(amplitudes)
	}
	f.assembly = assemble(&f.Explanation, d)
	if f.determined == 0 {
		f.determined = float64(len(f.assembly.lineFree))
	}
	return f
}

// Terms returns the fitted values beside the line's.
func (f *Fitted) Terms() []*Term {
	return slices.DeleteFunc(slices.Clone(f.assembly.terms), func(t *Term) bool { return t.group == lineDispersion })
}

// Directivity returns the rms residual directivity that the errors allow for, as a ratio; zero for none.
func (f *Fitted) Directivity() float64 {
	if !f.posterior.Free.Instrument {
		return 0
	}
	return f.data.directivity() * (1 + f.posterior.scales[reflectionErrors])
}

// Independence returns the largest share of any trace's values that are independent: 1 for white noise,
// or for a residual too small to have any real cause.
func (f *Fitted) Independence() (share float64) {
	exact := true
	for t, m := range f.misfits {
		m.estimateEvenly()
		share, exact = max(share, f.freedom[t]/m.count()), exact && m.floor < leastRipple*leastRipple/8
	}
	if exact {
		return 1
	}
	return share
}

// LeavesNoise reports whether every trace's residual is white.
func (f *Fitted) LeavesNoise() bool {
	return slices.EqualFunc(f.freedom, f.misfits, func(independent float64, m misfit) bool { return independent >= m.count() })
}

// measure sets the errors' terms and the misfits for the present values. Even gives each trace one variance.
func (f *Fitted) measure(even bool) {
	responses := make([]circuit.Response, len(f.data.Sweeps))
	for i, s := range f.data.Sweeps {
		responses[i] = f.assembly.circuits[i].Response(s.Freq)
	}
	f.responses = responses
	f.errors, f.misfits = f.errorModel(), nil
	inUse := f.errors.inUse(f.amplitudes)
	for i, s := range f.data.Sweeps {
		for _, t := range s.Traces {
			m := misfit{model: responses[i][t.Kind], data: t.Data, scalar: s.Scalar, through: t.Kind == sweep.Through}
			if errors := f.errors.traces[len(f.misfits)]; len(errors.Sources) > 0 {
				m.model = slices.Clone(m.model)
				errors.AddTo(m.model, s.Freq, inUse)
			}
			if even {
				m.estimateEvenly()
			} else {
				m.estimate()
			}
			f.misfits = append(f.misfits, m)
		}
	}
}

// ownFreedom returns how many independent values each trace holds, to judge by this explanation: those
// that its residual has, and a share of those that the fit has taken out of it.
func (f *Fitted) ownFreedom() []float64 {
	freedom := make([]float64, len(f.misfits))
	for t, m := range f.misfits {
		freedom[t] = min(m.count()/m.correlation()+f.determined/float64(len(f.misfits)), m.count())
	}
	return freedom
}

// leastFreedom is what is left to a trace's residual, however many parameters are fitted.
const leastFreedom = 1.5

// leftOver returns the degrees of freedom of one trace's residual.
func (f *Fitted) leftOver(trace int) float64 {
	return max(f.freedom[trace]-f.determined/float64(len(f.misfits)), leastFreedom)
}

// excessErrors returns one trace's model with the ripple that goes with those slow errors that are larger than usual.
func (f *Fitted) excessErrors(trace int, freq []float64) []complex128 {
	amplitudes := f.errors.inUse(f.amplitudes)
	for j, g := range f.errors.groups {
		scale := 1 + f.scales[g]
		amplitudes[j] *= rippleShare * math.Sqrt(1-1/(scale*scale))
	}
	rippled := slices.Clone(f.misfits[trace].model)
	f.errors.traces[trace].AddTo(rippled, freq, amplitudes)
	return rippled
}

// observe returns the weighted traces, and the part of -ln(likelihood) that their variances make up.
func (f *Fitted) observe() (list []circuit.Observation, normalisation float64) {
	for i, s := range f.data.Sweeps {
		first := len(list)
		noises := slices.Clone(f.misfits[first : first+len(s.Traces)])
		for t := range noises {
			m := &noises[t]
			if f.Free.Instrument && !f.Ladder {
				m.addRipple(f.excessErrors(first+t, s.Freq), 1-f.freedom[first+t]/m.count())
			}
			if m.inflate(m.count() / f.leftOver(first+t)); HasPrior(f.assembly.lineFree...) {
				m.floor = max(m.floor, leastBesidePrior)
			}
		}
		through := slices.IndexFunc(noises, func(m misfit) bool { return m.through })
		for t, m := range noises {
			if through >= 0 && t != through && !f.Ladder { // whose flaws show in the reflections alone
				m.trustNoMoreThan(&noises[through])
			}
			o := circuit.Observation{Circuit: f.assembly.circuits[i], Freq: s.Freq, Kind: s.Traces[t].Kind, Data: m.data, Errors: f.errors.traces[first+t]}
			m.weigh(&o)
			list, normalisation = append(list, o), normalisation+f.freedom[first+t]*m.meanLog()/2
		}
	}
	return list, normalisation
}

// solve follows measure. It moves to the best values under the present weights and priors, sets the
// evidence there, and then sizes the priors anew. Settings.Tolerance and Leap are in units of the cost, which is chi squared.
func (f *Fitted) solve(ctx context.Context, freedom []float64, settings lsq.Settings) error {
	f.freedom = freedom
	observations, normalisation := f.observe()
	lines, terms := f.assembly.linePriors(f.data), f.assembly.termPriors(f.errors)
	problem := circuit.Problem{Observations: observations, Free: f.assembly.free, Amplitudes: f.errors.inUse(f.amplitudes), Priors: []func([]float64, *lsq.Block){terms.eval, lines.eval}}
	var usualCost float64
	for t := range freedom {
		usualCost += f.leftOver(t)
	}
	settings.Tolerance, settings.Leap = settings.Tolerance/usualCost, settings.Leap/usualCost
	result, err := problem.Solve(ctx, settings)
	if errors.Is(err, lsq.ErrStart) {
		f.Evidence = math.Inf(-1)
		return nil
	} else if err != nil {
		return err
	}
	f.assembly.keep()
	for j, place := range f.errors.places {
		f.amplitudes[place] = problem.Amplitudes[j]
	}

	l := newLaplace(result, lines, terms)
	f.Evidence = f.logOdds() - result.Cost/2 - normalisation + l.logVolume + f.scalesLogPrior()
	if math.IsNaN(f.Evidence) {
		f.Evidence = math.Inf(-1)
	}
	f.belief = f.logOdds() + lines.logPrior(result.X) + f.assembly.loadsLogPrior() + f.valleyLogPrior()
	f.Converged, f.determined = result.Converged, l.determined
	f.steps = result.Evaluations - 1
	f.posterior = &posterior{assembly: f.assembly, laplace: l, widening: f.widening(), solved: solved{problem, result.X, beliefVolume(lines, terms)}}
	f.occam, f.observed = f.logOdds()-priorCost(result.X, lines, terms)/2+l.logVolume+f.scalesLogPrior(), observations
	f.rescale(result.X, terms, l)
	return nil
}

// valleyLogPrior returns ln of the prior probability of the first line's valley, which is a cycle wide.
func (f *Fitted) valleyLogPrior() float64 {
	if f.Delay(0) == 0 || f.Smooth || f.Ends[0].Kind == Matched {
		return 0
	}
	delay := f.Delay(0)
	return min(f.data.Expected[0].belief().logDensity(delay)-math.Log(delay*f.data.Band[1]), 0)
}

// scalesLogPrior returns ln of the prior density of the groups' scales, over that of no widening.
func (f *Fitted) scalesLogPrior() (sum float64) {
	for _, excess := range f.scales {
		square := (1 + excess) * (1 + excess)
		sum -= scaleFreedom * (math.Log(square) + 1/square - 1) / 2
	}
	return sum
}

// rescale moves each group's scale toward the one of most evidence (MacKay 1992). Its square is the sum of the
// terms' squared sizes over the number of them that the data decide, with scaleFreedom added to both.
func (f *Fitted) rescale(x []float64, terms *termPriors, l *laplace) {
	var squares, determined [groups + 1]float64
	for i, g := range terms.groups {
		z := terms.beliefs[i].deviation(x[terms.first+i])
		squares[g], determined[g] = squares[g]+z*z, determined[g]+l.dataShare[terms.first+i]
	}
	for g := range groups {
		scale := 1 + f.scales[g]
		f.scales[g] = math.Sqrt(max((scaleFreedom+squares[g]*scale*scale)/(scaleFreedom+determined[g]), 1)) - 1
	}
	f.scales[lineDispersion] = min(f.scales[lineDispersion], mostDispersion-1)
	if f.data.Directivity > 0 {
		f.scales[reflectionErrors], f.scales[standardErrors] = 0, 0
	}
}

// Loosened returns the explanation with wide priors on its fixture. A first fit from them finds a large
// adapter or phase error, which narrow ones would leave to the noise; where there is none, they close again.
func (e Explanation) Loosened() Explanation {
	for g, by := range [groups]float64{nearAdapter: 3, farAdapter: 3, endOffsets: 10, phaseErrors: 200} {
		e.scales[g] = max(e.scales[g], by)
	}
	return e
}

// WithTerms returns the explanation with more terms free. The priors of the instrument's start wide, as in Loosened.
func (e Explanation) WithTerms(terms Terms) Explanation {
	if e.Free = terms; terms.Instrument {
		for g, by := range [groups]float64{reflectionErrors: 2, standardErrors: 10, portMismatch: 1, gainErrors: 5, phaseErrors: 5, lineUnevenness: 2, lineDispersion: 1} {
			e.scales[g] = max(e.scales[g], by)
		}
	}
	return e
}

// Glitches returns, for each sweep of d, the frequencies at which some trace jumps away from the explanation,
// and the data without them.
func (e Explanation) Glitches(d Data) (glitches [][]float64, kept Data) {
	e.Free.Instrument = false
	f := newFitted(e, d)
	f.measure(true)
	kept = d
	kept.Sweeps, glitches = slices.Clone(d.Sweeps), make([][]float64, len(d.Sweeps))
	misfits := f.misfits
	for i, s := range d.Sweeps {
		bad, scratch := make([]bool, len(s.Freq)), make([]float64, len(s.Freq))
		for _, m := range misfits[:len(s.Traces)] {
			m.markGlitches(bad, scratch)
		}
		if misfits = misfits[len(s.Traces):]; !slices.Contains(bad, true) {
			continue
		}
		glitches[i] = s.Keep(func(k int) bool { return bad[k] }).Freq
		kept.Sweeps[i] = s.Keep(func(k int) bool { return !bad[k] })
	}
	return glitches, kept
}
