package infer

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"github.com/linefit/linefit/fit/lsq"
)

const (
	// Hopeless is the lead in evidence, ln of the odds, beyond which an explanation is dropped.
	Hopeless = 12
	// outOfTheRace is the same for tempered evidence, which is the more cautious: 1 to 3000.
	outOfTheRace = 8
	// comeback is how many times its last round's gain an explanation may yet make up.
	comeback = 2

	mostRounds    = 8
	roundSteps    = 15   // of the solver, in a round
	costTolerance = 0.01 // of chi squared: the next step would be a tenth of a standard error
	trusted       = 0.25 // likewise: a first step of half a standard error is the last, if it keeps its promise
	settled       = 0.2  // a change in evidence that ends the rounds
	sameFreedom   = 1.25 // a ratio within which the count of independent values is left as it is
)

// Rules steer Weigh.
type Rules struct {
	// Protect, if not nil, picks explanations of which the likeliest is kept however improbable.
	Protect func(*Explanation) bool
	Even    bool // all points of a trace have one variance, in magnitude and in phase
	Cold    bool // the explanations are rough starts
	Workers int  // most cores to use; zero for all
	Near    bool // they need only come within a standard error or so, in two rounds

	// Settled are fits that an earlier Weigh of the same data has returned. They join the field as they are, and may be changed.
	Settled []*Fitted
}

// Weigh fits the explanations to the same data, and returns those that stay probable, the likeliest first.
//
// The fits go in rounds. Each sizes the noise from the residuals, solves, and sizes the priors from the result.
// Real residuals are smooth, so a trace holds fewer independent values than points. That number comes from
// the explanation that leaves least, and is the same for all, or their evidence could not be compared.
func Weigh(ctx context.Context, d Data, explanations []Explanation, rules Rules) ([]*Fitted, error) {
	var field []*runner
	for _, e := range explanations {
		field = append(field, &runner{Fitted: newFitted(e, d), moving: true})
	}
	// Far from the optimum, a separate variance for the phase would only excuse it from being fitted.
	err := eachMoving(field, rules.Workers, func(r *runner, _ int) error { r.remeasure(rules.Even || rules.Cold); return nil })
	var freedom []float64
	for _, f := range rules.Settled {
		f.Evidence, freedom = f.untempered, f.freedom
		field = append(field, &runner{Fitted: f, misfit: f.meanLogs()})
	}
	heat, rounds := 1.0, mostRounds
	if rules.Near {
		rounds = 2
	}
	for round := 0; err == nil && round < rounds && len(field) > 0; round++ {
		closest := slices.MinFunc(field, func(a, b *runner) int { return cmp.Compare(a.misfit, b.misfit) })
		if own := closest.ownFreedom(); !slices.EqualFunc(own, freedom, func(a, b float64) bool { return max(a/b, b/a) < sameFreedom }) {
			freedom = own
			for _, r := range field {
				r.moving, r.Evidence = true, math.Inf(-1)
			}
		}
		if heat = closest.temperature(freedom); !slices.ContainsFunc(field, func(r *runner) bool { return r.moving }) {
			break
		}
		err = eachMoving(field, rules.Workers, func(r *runner, workers int) error { return r.run(ctx, freedom, rules, workers) })
		field = cull(field, rules.Protect, heat, comeback)
	}
	return probabilities(cull(field, rules.Protect, heat, 0)), err
}

// A runner is an explanation that is still being weighed.
type runner struct {
	*Fitted
	misfit   float64 // the sum over the traces of ln of their variances
	progress float64 // what its last round gained in evidence, or in the fit of the data
	score    float64 // its evidence, tempered
	moving   bool
}

// run takes one round.
func (r *runner) run(ctx context.Context, freedom []float64, rules Rules, workers int) error {
	evidence, misfit := r.Evidence, r.misfit
	settings := lsq.Settings{Iterations: roundSteps, Tolerance: costTolerance, Leap: trusted, Workers: workers}
	if rules.Near {
		settings.Tolerance = 1
	}
	if err := r.solve(ctx, freedom, settings); err != nil {
		return err
	}
	r.remeasure(rules.Even)
	r.progress = max((misfit-r.misfit)*stat.Mean(freedom, nil)/2, 0)
	if r.moving = !r.Converged || math.Abs(r.Evidence-evidence) > settled; !math.IsInf(evidence, -1) {
		r.progress = max(r.progress, r.Evidence-evidence)
	}
	return nil
}

func (r *runner) remeasure(even bool) {
	r.assembly = assemble(&r.Explanation, r.data)
	r.measure(even)
	r.misfit = r.meanLogs()
}

func (f *Fitted) meanLogs() (sum float64) {
	for _, m := range f.misfits {
		sum += m.meanLog()
	}
	if math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}

// temperature returns by how much the data's part of the evidence is divided, if this is the closest fit.
//
// It is 1 for white noise. A smooth residual means that every explanation is wrong in some detail, and
// evidence then favours one of them far more firmly than a second sweep would bear out (Grunwald and van
// Ommen 2017). So the priors get the more say, the larger that residual is.
func (r *runner) temperature(freedom []float64) float64 {
	var smooth, square float64
	for t, m := range r.misfits {
		m.estimateEvenly()
		smooth += (1 - freedom[t]/m.count()) / float64(len(freedom))
		square += m.floor * m.count() / float64(len(m.data)*len(freedom))
	}
	return 1 + smooth*(0.5+math.Sqrt(square)/usualMisfit)
}

// tempered returns the evidence with the data's part divided by the temperature.
func (r *runner) tempered(temperature float64) float64 {
	return r.belief + (r.Evidence-r.belief)/temperature
}

// eachMoving works on the runners that are moving.
func eachMoving(field []*runner, workers int, work func(r *runner, workers int) error) error {
	return SideBySide(slices.DeleteFunc(slices.Clone(field), func(r *runner) bool { return !r.moving }), workers, work)
}

// SideBySide gives each job one of the workers. A lone job gets them all.
func SideBySide[T any](jobs []T, workers int, work func(job T, workers int) error) error {
	if len(jobs) == 1 {
		return work(jobs[0], workers)
	}
	var group errgroup.Group
	group.SetLimit(cmp.Or(max(workers, 0), runtime.GOMAXPROCS(0)))
	for _, job := range jobs {
		group.Go(func() error { return work(job, 1) })
	}
	return group.Wait()
}

// cull sorts the field, and drops those that cannot catch up or have run into a better one's valley.
func cull(field []*runner, protect func(*Explanation) bool, temperature, comeback float64) (kept []*runner) {
	for _, r := range field {
		r.score = r.tempered(temperature)
	}
	slices.SortStableFunc(field, func(a, b *runner) int { return cmp.Compare(b.score, a.score) })
	for _, r := range field {
		if math.IsInf(r.Evidence, -1) {
			break
		}
		// Those that are protected compete among themselves.
		leader := r
		if at := slices.IndexFunc(kept, func(k *runner) bool { return protect == nil || !protect(&r.Explanation) || protect(&k.Explanation) }); at >= 0 {
			leader = kept[at]
		}
		top := r.data.Band[1]
		twin := slices.ContainsFunc(kept, func(k *runner) bool {
			return k.Free == r.Free && k.SameValley(&r.Explanation, top) && k.SamePlaces(&r.Explanation, top) && k.sameLoss(&r.Explanation, r.data.Band[0])
		})
		if gap := leader.score - r.score - comeback*r.progress/temperature; gap < outOfTheRace && (!twin || gap < 0) {
			kept = append(kept, r)
		}
	}
	return kept
}

func probabilities(field []*runner) (list []*Fitted) {
	for _, r := range field {
		r.untempered, r.Evidence, list = r.Evidence, r.score, append(list, r.Fitted)
	}
	return Normalise(list)
}

// Normalise sets the probabilities of a list that has its likeliest first, and returns it.
func Normalise(list []*Fitted) []*Fitted {
	var sum float64
	for _, f := range list {
		f.Probability = math.Exp(f.Evidence - list[0].Evidence)
		sum += f.Probability
	}
	for _, f := range list {
		f.Probability /= sum
	}
	return list
}
