package profile

import (
	"context"
	"math"
	"slices"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/fit/lsq"
)

// The effort that an outline takes. None of these decides between accounts that were tried.
const (
	mostFlaws                = 24 // any others still show in the sections
	mostRounds               = 2 * mostFlaws
	mostIdle                 = 2         // echoes that are followed in vain, before the search ends
	fewestPoints, mostPoints = 401, 2000 // of the sweep
	// Among more flaws than a crowd, only so many are fitted in full as another kind. With fewer it would be a false saving:
	// a resistor that has passed for a step takes long to show, since all that lies beyond it must change.
	crowd, mostRecasts = mostFlaws / 2, 4
	pointsPerCell      = 3
	// nearEnough is the evidence that another far end may be behind by, and still be given flaws of its own.
	nearEnough = 3
	// reviseAfter is the factor by which the residual's power falls before the other kinds of flaw, end and cable are tried again.
	reviseAfter = 2
)

// A search fits accounts of one measurement. It keeps the first error of its many fits.
type search struct {
	measurement
	ctx   context.Context
	err   error
	data  infer.Data
	least float64         // the least misfit so far of the outline that is growing
	found []*infer.Fitted // the outlines, and their nearest rivals
}

// outlines gives each start its flaws, and returns the best account of each far end that was weighed, the likeliest first.
func (m measurement) outlines(ctx context.Context, starts []account) ([]*infer.Fitted, error) {
	points := int(min(max(pointsPerCell*starts[0].Delay(0)/cell(m.Sweep), fewestPoints), mostPoints))
	s := &search{measurement: m, ctx: ctx, data: m.data(m.Sweep, points)}
	for i, a := range starts {
		if a.NoLine { // a profile has a section, however short; but there is no room for a flaw
			a.NoLine = false
			s.found = s.fit(withDelay(a, sliver*cell(m.Sweep)))
			break
		}
		if unaliased := i == 1 && s.aliased(&starts[0]) && !s.aliased(&a); len(s.found) == 0 || endless(&a) || unaliased {
			s.grow(s.fit(a))
			continue
		}
		// Another end is worth growing if it comes near the best so far, with that one's flaws or with none.
		best := likeliestFirst(s.found)[0]
		if fits := s.fit(a, withFlawsOf(a, best.Explanation)); len(fits) > 0 && fits[0].Lead(best) > -nearEnough {
			s.grow(fits)
		} else {
			s.found = append(s.found, fits...)
		}
	}
	if s.err == nil && len(s.found) == 0 {
		s.err = lsq.ErrStart
	}
	var ends []*infer.Fitted
	for rest := s.found; len(rest) > 0; {
		best := likeliestFirst(rest)[0]
		ends, rest = append(ends, best), slices.DeleteFunc(rest[1:], func(f *infer.Fitted) bool { return f.SameValley(&best.Explanation, m.Sweep.Top()) })
	}
	return ends, s.err
}

// fit returns the fits of some accounts, the likeliest first.
func (s *search) fit(accounts ...account) []*infer.Fitted {
	fits, err := infer.Refit(s.ctx, s.data, s.prepared(accounts))
	if err != nil {
		s.err = err
		return nil
	}
	return likeliestFirst(slices.DeleteFunc(fits, func(f *infer.Fitted) bool { return math.IsInf(f.Evidence, -1) || s.faintEnd(&f.Explanation) }))
}

// prepared returns accounts with the length, the terms and the odds that they are fitted with.
func (s *search) prepared(accounts []account) (list []account) {
	for _, a := range accounts {
		if sections := sectionsOf(&a); endless(&a) {
			a = withDelay(a, s.extent(sections[len(sections)-1].from))
		}
		paramOf(&a, "length").Free, a.LogOdds = !endless(&a), 0
		a.Free.Instrument = !s.Through // or a source match, which repeats the far end's echo, would pass for more line
		if s.aliased(&a) {
			a.LogOdds += math.Log(s.Expected.AliasOdds())
		}
		if s.agrees(&a) {
			a.LogOdds += infer.TrustInUser
		}
		list = append(list, a.Clone()) // they may have shared their line
	}
	return list
}

// likeliestFirst moves the likeliest to the front.
func likeliestFirst(fits []*infer.Fitted) []*infer.Fitted {
	for i := range fits {
		if fits[i].Lead(fits[0]) > 0 {
			fits[0], fits[i] = fits[i], fits[0]
		}
	}
	return fits
}

// grow takes the first of some fits, and makes the change that gains most evidence until none is worth making. All places and
// sizes are fitted again each time, so a flaw is not tied to a grid, and its own echoes are not taken for more flaws.
func (s *search) grow(fits []*infer.Fitted) {
	if len(fits) == 0 {
		return
	}
	f, best, revisedAt := fits[0], fits[0], math.Inf(1)
	var rivals []*infer.Fitted
	s.least = math.Inf(1)
	for round := 0; round < mostRounds && s.err == nil; round++ {
		if slices.ContainsFunc(s.found, func(old *infer.Fitted) bool { return s.sameLine(old, f) && old.Lead(f) > 0 }) {
			return // it has run into an outline that has been made
		}
		s.least = min(s.least, f.Misfit())
		rivals = s.additions(f)
		if power := f.Misfit(); len(rivals) == 0 || power < revisedAt/reviseAfter {
			rivals, revisedAt = likeliestFirst(append(rivals, s.fit(s.revisions(f.Explanation)...)...)), power
		}
		next := slices.IndexFunc(rivals, func(next *infer.Fitted) bool { return s.worthMaking(f, next) })
		if next < 0 {
			break
		}
		if f = s.tidied(rivals[next]); f.Lead(best) > 0 {
			best = f
		}
	}
	s.found = append(append(s.found, best), rivals...)
}

// worthMaking reports whether a change gains evidence, or else adds a strong flaw. Among many such, each is drowned by the
// echoes of the rest, and the gain comes only when most have been found. It must fit closer than any account before it,
// or one that is added and dropped again could be so for ever.
func (s *search) worthMaking(from, to *infer.Fitted) bool {
	const explains = 0.03 // of the residual's power: one in a crowd of more than mostFlaws
	if to.Lead(from) > 0 {
		return true
	}
	added := len(to.Flaws) > len(from.Flaws) && to.Ends[0].Kind == from.Ends[0].Kind
	return added && to.Misfit() < (1-explains)*s.least && reflectionOf(&to.Explanation, to.Flaws[len(to.Flaws)-1], s.Sweep.Top()) > strong
}

// sameLine reports whether two accounts end alike at the same place.
func (s *search) sameLine(a, b *infer.Fitted) bool {
	return !endless(&a.Explanation) && a.SameValley(&b.Explanation, s.Sweep.Top())
}

// additions follows the strongest echoes that f leaves, and returns the fits of the first that is worth it.
func (s *search) additions(f *infer.Fitted) []*infer.Fitted {
	idle := 0
	for _, e := range s.echoes(f, s.data.Sweeps[0]) {
		if len(f.Flaws) >= mostFlaws || idle == mostIdle {
			break
		}
		fits := s.fit(s.causes(f, e)...)
		for _, on := range slices.Clone(fits) {
			if endless(&on.Explanation) { // the echo is as likely to be the end
				fits = likeliestFirst(append(fits, s.fit(s.otherEnds(on.Explanation)...)...))
			}
		}
		if slices.ContainsFunc(fits, func(next *infer.Fitted) bool { return s.worthMaking(f, next) }) {
			return fits
		}
		idle++
	}
	return nil
}

// causes returns the accounts that would explain an echo: a flaw where it comes from, and if that is beyond
// the far end, a line that goes on or a wire antenna.
func (s *search) causes(f *infer.Fitted, e echo) (list []account) {
	a, time := f.Explanation, e.time
	beyond := !s.Through && time > a.Delay(0)+cell(s.Sweep)/2
	if beyond || endless(&a) {
		a = s.goingOn(a, time, circuit.Jump)
	}
	change, resistor := scan(f, a, s.data, e)
	if change.gain > 0 {
		list = append(list, withFlaw(a, change.Flaw))
	}
	if resistor.gain > 0 {
		list = append(list, withFlaw(a, resistor.Flaw))
	}
	if change.gain == 0 || !beyond || endless(&f.Explanation) {
		return list
	}
	list = append(list, withFlaw(s.goingOn(f.Explanation, time, circuit.Series), change.Flaw))
	if a.Lines[0].Model.Name != dispersiveModel {
		list = append(list, withFlaw(s.goingOn(f.Explanation, time, circuit.Splice), change.Flaw))
	}
	if endStep(&f.Explanation, s.Sweep.Top()) > 0 {
		loss := -math.Log(reflectionOf(&a, change.Flaw, s.Sweep.Top())) / 2
		arm := infer.NewArm(impedanceAt(&a, change.Place), change.Place*a.Delay(0)-f.Delay(0), loss, s.Sweep.Top()/2)
		list = append(list, withEnd(f.Explanation, infer.End{Kind: infer.Wire, Arm: arm}))
	}
	return list
}

// tidied returns f without the flaws that a better account of the rest has shrunk to nothing.
func (s *search) tidied(f *infer.Fitted) *infer.Fitted {
	a := f.Clone()
	a.Flaws = slices.DeleteFunc(a.Flaws, func(flaw circuit.Flaw) bool { return reflectionOf(&f.Explanation, flaw, s.Sweep.Top()) < faint })
	if len(a.Flaws) == len(f.Flaws) {
		return f
	}
	return likeliestFirst(append(s.fit(a), f))[0]
}
