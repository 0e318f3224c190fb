package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/fit/internal/start"
	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/internal/units"
	"github.com/linefit/linefit/param"
)

const (
	// trialPoints is how many frequencies of each file the explanations are first weighed on.
	trialPoints = 256
	// mostPoints is how many they are finally weighed on. With more, the calibration's error dwarfs the noise's, and memory runs out.
	mostPoints = 1 << 15
	// More points add nothing once fewer than one in three is independent. Where over half are, the residual
	// is mostly noise, and the sweep may be a simulated one.
	oversampled, mostlyNoise = 1.0 / 3, 0.5
	// leastProbability is that of the explanations that the figures are made of.
	leastProbability = 1e-3
)

// A solution is the explanations of some files, fitted and weighed.
type solution struct {
	Options
	files    []file
	data     infer.Data  // without the glitches
	glitches [][]float64 // Hz, for each file

	fits   []*infer.Fitted // that agree with the user's word, the likeliest first
	clear  []bool          // for each file, whether the likeliest one's wave from the far end stands out
	layout *layout         // of the likeliest one's lines
	rival  *infer.Fitted   // a far likelier one that does not agree, or nil

	bare      []circuit.Response // of the likeliest at each file's frequencies, without the calibration's errors
	scratch   []complex128       // see residual
	conflicts []param.Warning    // between the data and the user's priors

	cable *infer.Fitted   // the likeliest as a generic cable, which nothing that the user has fixed holds back
	alone []*infer.Fitted // the same for each file by itself
}

func (s *solution) best() *infer.Fitted { return s.fits[0] }

func solve(ctx context.Context, o Options, measurements []Measurement) (*solution, error) {
	if err := o.complete(); err != nil {
		return nil, err
	}
	files, err := prepare(ctx, o, measurements)
	if err != nil {
		return nil, err
	}
	searched := make([]start.File, len(files))
	for i, f := range files {
		searched[i] = f.File
	}
	w := weighing{Options: o, files: files, layouts: layouts{}, agrees: func(e *infer.Explanation) bool { return start.Allow(searched, e) }}
	proposal, err := w.propose(ctx, searched)
	if err != nil {
		return nil, err
	}
	weigh := w.weigh
	if o.Plain {
		weigh = w.plain
	}
	s, err := weigh(ctx, proposal)
	if errors.Is(err, lsq.ErrStart) {
		return nil, fmt.Errorf("%s: model %s gives no finite response near these data; %s",
			files[0].Name, o.Line.Model.Name, cmp.Or(unsuitedLength(files[0], proposal.Alone[0]), "check the values that were set"))
	} else if err != nil {
		return nil, err
	}
	s.Options, s.files, s.alone = o, files, proposal.Alone
	for i, f := range files {
		if o.Plain {
			s.bare = append(s.bare, s.best().PlainResponse(i))
		} else {
			s.bare = append(s.bare, s.best().Response(s.data, i, f.Sweep.Freq))
		}
		s.clear = append(s.clear, s.echoes(i))
	}
	s.layout, err = w.layouts.of(ctx, o, files, &s.best().Explanation)
	return s, err
}

// terms returns what is fitted beside the line.
func (o Options) terms() infer.Terms {
	fixture, imperfect := o.Fixture != NoFixture, o.Calibration != IdealCalibration
	return infer.Terms{
		Leads: fixture && o.Fixture != LCFixture, Lumped: fixture && o.Fixture != LineFixture, Offsets: fixture, Tracking: fixture,
		Tolerance: !o.Plain, Instrument: imperfect, Dispersion: imperfect,
	}
}

// simplerTerms returns the sets of terms that a simulated sweep may have: no instrument, or nothing at all
// but the fixture that was asked for by name.
func (o Options) simplerTerms() []infer.Terms {
	all := o.terms()
	perfect, bare := all, infer.Terms{}
	if perfect.Instrument, perfect.Dispersion = false, false; o.Fixture != AutoFixture {
		bare.Leads, bare.Lumped = all.Leads, all.Lumped
	}
	return slices.Compact([]infer.Terms{all, perfect, bare})[1:]
}

// simplerOdds returns ln of the odds of those against all the terms.
func (o Options) simplerOdds() float64 {
	if o.Calibration == IdealCalibration {
		return -math.Log(infer.SimulatedOdds)
	}
	return math.Log(infer.SimulatedOdds)
}

// A weighing takes proposed explanations to a solution.
type weighing struct {
	Options
	files   []file
	layouts layouts
	agrees  func(*infer.Explanation) bool // with the ends that the user has stated
}

// propose returns the explanations to be weighed.
func (w weighing) propose(ctx context.Context, files []start.File) (start.Proposal, error) {
	length := lengthOf(w.Line)
	scope := start.Scope{Terms: w.terms(), Plain: w.Plain, Lengths: length != nil && !length.Given, Workers: w.Workers}
	if w.files[0].circuit == nil {
		return start.Propose(ctx, files, scope)
	}
	wired, l, err := wire(ctx, w.files)
	if err != nil {
		return start.Proposal{}, err
	}
	w.layouts[wiring] = l
	return start.ProposeCircuits(ctx, files, wired, scope)
}

// trial returns how many frequencies of each file the generic cables are fitted to, and by what rules.
// One that has no rival only has to come near.
func (w weighing) trial(proposal start.Proposal) (points int, rules infer.Rules) {
	rules = infer.Rules{Protect: w.agrees, Even: w.Plain, Cold: !w.Plain, Workers: w.Workers}
	if len(proposal.Explanations) > 1 {
		return trialPoints, rules
	}
	rules.Near = true
	return circuit.BlockSize, rules
}

// weigh narrows the explanations down: as generic cables on a few points, then as the user's model, and
// then on as many points as hold anything new.
func (w weighing) weigh(ctx context.Context, proposal start.Proposal) (*solution, error) {
	all := proposal.Data.Merge(false)
	if w.Calibration > 0 {
		all.Directivity = math.Exp(-float64(w.Calibration) / units.DBPerNeper)
	}
	points, rules := w.trial(proposal)
	_, trial := proposal.Explanations[0].Glitches(all.Thin(points))
	cables, err := infer.Weigh(ctx, trial, proposal.Explanations, rules)
	if err != nil {
		return nil, err
	}
	s := &solution{}
	if s.rival, cables = w.split(cables); len(cables) == 0 {
		return nil, lsq.ErrStart
	}
	s.cable = cables[0]
	s.glitches, s.data = s.cable.Glitches(all)

	if s.fits, err = w.withAndWithoutInstrument(ctx, s.data.Thin(trialPoints), cables); err != nil {
		return nil, err
	}
	for points, most := trialPoints, min(s.data.Points(), mostPoints); points < most && s.best().Independence() > oversampled; {
		if points = min(4*points, most); s.best().Independence() == 1 {
			points = most
		}
		if s.fits, err = someOf(infer.Weigh(ctx, s.data.Thin(points), explanationsOf(s.fits), infer.Rules{Workers: w.Workers})); err != nil {
			return nil, err
		}
	}
	s.fits = infer.Normalise(slices.DeleteFunc(s.fits, func(f *infer.Fitted) bool { return f.Probability < leastProbability }))
	return s, w.finish(ctx, s.fits)
}

// withAndWithoutInstrument weighs the cables as the user's model, and where they leave mostly noise their simpler forms too.
// If those look likely they go first: they are quick, and a costly rival that is hopeless can then be dropped early.
func (w weighing) withAndWithoutInstrument(ctx context.Context, d infer.Data, cables []*infer.Fitted) ([]*infer.Fitted, error) {
	if cables[0].LeavesNoise() {
		if simple, err := w.asModel(ctx, d, nil, w.simpler(cables)); err == nil && simple[0].LeavesNoise() {
			return w.asModel(ctx, d, simple, explanationsOf(cables))
		}
	}
	fits, err := w.asModel(ctx, d, nil, explanationsOf(cables))
	if err == nil && (fits[0].Independence() > mostlyNoise || w.Calibration == IdealCalibration) {
		return w.asModel(ctx, d, fits, w.simpler(cables))
	}
	return fits, err
}

// asModel weighs generic cables, which it casts as the user's model, together with any earlier fits of that to the same data.
func (w weighing) asModel(ctx context.Context, d infer.Data, fits []*infer.Fitted, cables []infer.Explanation) ([]*infer.Fitted, error) {
	var explanations []infer.Explanation
	for _, cable := range cables {
		e, err := w.layouts.cast(ctx, w.Options, w.files, cable)
		if err != nil {
			return nil, err
		}
		explanations = append(explanations, e)
	}
	return someOf(infer.Weigh(ctx, d, explanations, infer.Rules{Settled: fits, Workers: w.Workers}))
}

// someOf makes it an error that no explanation was left.
func someOf(fits []*infer.Fitted, err error) ([]*infer.Fitted, error) {
	if err == nil && len(fits) == 0 {
		err = lsq.ErrStart
	}
	return fits, err
}

// simpler returns each cable with each of the simpler sets of terms.
func (w weighing) simpler(cables []*infer.Fitted) (list []infer.Explanation) {
	for _, cable := range cables {
		for _, terms := range w.simplerTerms() {
			e := start.Simplified(cable.Explanation, terms)
			e.LogOdds += w.simplerOdds()
			list = append(list, e)
		}
	}
	return list
}

// finish polishes the likeliest fit. Unless the calibration is ideal, a fit that needed no instrument or no
// adapter still gets the errors of those, since they may leave no trace.
func (w weighing) finish(ctx context.Context, fits []*infer.Fitted) error {
	if err := fits[0].Polish(ctx, lsq.Settings{Method: w.Method, Workers: w.Workers}); err != nil || w.Calibration == IdealCalibration {
		return err
	}
	for _, f := range fits {
		unseen := w.terms()
		unseen.Dispersion = f.Free.Dispersion // that would have shown
		if err := f.Allow(ctx, unseen, w.Workers); err != nil {
			return err
		}
	}
	return nil
}

// split returns the fits that agree with the user's word, and the likeliest of all if it is far ahead of them.
func (w weighing) split(fits []*infer.Fitted) (rival *infer.Fitted, agreeing []*infer.Fitted) {
	agreeing = slices.DeleteFunc(slices.Clone(fits), func(f *infer.Fitted) bool { return !w.agrees(&f.Explanation) })
	if len(agreeing) > 0 && fits[0].Evidence > agreeing[0].Evidence+infer.TrustInUser {
		rival = fits[0]
	}
	return rival, agreeing
}

func explanationsOf(fits []*infer.Fitted) (list []infer.Explanation) {
	for _, f := range fits {
		list = append(list, f.Explanation)
	}
	return list
}

// plain weighs the explanations on a few points, and fits the probable ones by the textbook.
func (w weighing) plain(ctx context.Context, proposal start.Proposal) (*solution, error) {
	symmetric := w.files[0].circuit == nil
	s := &solution{data: proposal.Data.Merge(symmetric), glitches: make([][]float64, len(w.files))}
	points, rules := w.trial(proposal)
	cables, err := infer.Weigh(ctx, s.data.Thin(points), proposal.Explanations, rules)
	if err != nil {
		return nil, err
	}
	if s.rival, cables = w.split(cables); len(cables) == 0 {
		return nil, lsq.ErrStart
	}
	s.cable = cables[0]
	for _, cable := range infer.Normalise(cables) {
		if cable.Probability < leastAlternative {
			break
		}
		e, err := w.layouts.cast(ctx, w.Options, w.files, cable.Explanation)
		if err != nil {
			return nil, err
		}
		f, err := infer.Plain(ctx, s.data, e, lsq.Settings{Method: w.Method, Workers: w.Workers})
		if err != nil {
			return nil, err
		}
		f.Evidence = cable.Evidence
		s.fits = append(s.fits, f)
	}
	infer.Normalise(s.fits)
	return s, nil
}
