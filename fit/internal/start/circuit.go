package start

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/param"
)

const (
	circuitPoints = 96 // of a sweep, for telling a circuit's valleys apart
	leastRung     = 6  // points in the narrowest band
	// firstRung is the number of cycles that the circuit's lines, out and back, may have over that band.
	firstRung = 0.5
	// carried is how many accounts of the earlier files each further file is tried with.
	carried = 2
)

// ProposeCircuits returns the explanations of the user's own circuits that are worth a full fit. Wired has
// the circuit of each file, at its given or default values, and no ends.
//
// Two kinds of start are tried for each kind of end. One takes the lines' delays from the echoes. The other
// takes them from the lengths, and fits a band so narrow that it has one valley; the band is then doubled, again and again.
// Files are taken in turn, and each starts from what the earlier ones have found of the parameters that they share.
func ProposeCircuits(ctx context.Context, files []File, wired infer.Explanation, scope Scope) (Proposal, error) {
	p := Proposal{Data: dataOf(files)}
	var found []*infer.Fitted
	for i, file := range files {
		c := circuitSearch{search: newSearch(ctx, file, scope), files: files[:i+1], wired: wired}
		earlier := []infer.Explanation{{}}
		if i > 0 {
			earlier = nil
			for _, f := range shortlist(files[:i], found) {
				if Allow(files[:i], &f.Explanation) && len(earlier) < carried {
					earlier = append(earlier, f.Explanation)
				}
			}
		}
		if found = c.explore(earlier); c.err != nil {
			return p, c.err
		}
		if !slices.ContainsFunc(found, func(f *infer.Fitted) bool { return Allow(c.files, &f.Explanation) }) {
			return p, fmt.Errorf("%s: the circuit gives no finite response near these data; check the values that were set", file.Name)
		}
	}
	p.Alone = found[:1]
	for _, f := range shortlist(files, found) {
		p.Explanations = append(p.Explanations, f.Explanation)
	}
	p.admit(scope)
	return p, nil
}

// A circuitSearch finds the valleys of the last of some files.
type circuitSearch struct {
	*search
	files []File
	wired infer.Explanation
}

func (c *circuitSearch) last() int { return len(c.files) - 1 }

// explore returns rough fits of all the files, the likeliest first.
func (c *circuitSearch) explore(earlier []infer.Explanation) []*infer.Fitted {
	var byLength, byEcho []infer.Explanation
	var longest float64
	for _, before := range earlier {
		e, known := c.after(before)
		guess, delay := c.withDelays(e, known, nil)
		byLength, longest = append(byLength, c.ended(guess, c.ends(&guess))...), max(longest, delay)
		if legs := c.legs(e, known); !c.live.Scalar && slices.ContainsFunc(legs, func(l leg) bool { return l.held == 0 }) {
			for _, delays := range splits(c.live, legs, c.file.Expected) {
				guess, _ := c.withDelays(e, known, delays)
				byEcho = append(byEcho, c.ended(guess, c.ends(&guess))...)
			}
		}
	}
	var field []*infer.Fitted
	first := max(int(math.Ceil(math.Log2(max(2*longest*c.live.Span()/firstRung, 1)))), 1)
	for halvings := first; halvings >= 0; halvings-- {
		var seeds []infer.Explanation
		if halvings == first {
			seeds = byLength
		}
		if halvings == 1 {
			seeds = append(seeds, byEcho...)
		}
		field = c.fit(halvings, field, seeds)
	}
	return c.vary(field)
}

// vary adds to the field the likeliest circuit with its parts lifted off their bounds, and then with every other end.
func (c *circuitSearch) vary(field []*infer.Fitted) []*infer.Fitted {
	add := func(found []*infer.Fitted) {
		for _, f := range found {
			field = insert(field, f, inValley(f, c.live.Top()))
		}
	}
	if len(field) == 0 {
		return nil
	}
	add(c.lift(field[0].Explanation))
	best := field[0].Explanation
	ends := c.ends(&best)
	if c.file.End == nil && !c.file.Through && !c.scope.Plain {
		ends = append(ends, reactiveEnds(best.FarImpedance(c.last()), c.live)...)
	}
	if !c.file.Through {
		add(c.fit(0, c.fit(1, nil, c.ended(best, ends)), nil))
	}
	return field
}

// lift fits again with the parts that have vanished held at a usual value, and then free. To first order, a small
// part at a step of impedance only moves that step, so at zero it has no gradient to leave by.
func (c *circuitSearch) lift(e infer.Explanation) (found []*infer.Fitted) {
	e = e.Clone()
	var held []int
	for _, stage := range e.Stages(c.last()) {
		for _, p := range stage.Params {
			if stage.Uniform() == nil && p.Free && p.Lo == 0 && p.Value < p.Typical/10 {
				p.Value, p.Free, held = p.Typical, false, append(held, slices.Index(e.Lines[c.last()].Params, p))
			}
		}
	}
	if held != nil {
		found = c.fit(0, nil, []infer.Explanation{e})
	}
	for _, f := range found {
		for _, k := range held {
			f.Lines[c.last()].Params[k].Free = true
		}
	}
	return c.fit(0, found, nil)
}

// after returns an explanation of the earlier files with the last one's circuit added, and the parameters that those have found.
func (c *circuitSearch) after(before infer.Explanation) (e infer.Explanation, known param.Set) {
	e = c.wired.Clone()
	e.Lines, e.Circuits = e.Lines[:len(c.files)], e.Circuits[:len(c.files)]
	e.Ends, e.Phase, e.Gain = append(slices.Clone(before.Ends), infer.End{}), before.Phase, before.Gain
	for i, line := range before.Lines {
		for k, p := range line.Params {
			ours, _ := e.Lines[i].Params[k].Root()
			theirs, _ := p.Root()
			ours.Value, known = theirs.Value, append(known, ours)
		}
	}
	return e, known
}

// legs returns the lines that the wave travels along in the last file.
func (c *circuitSearch) legs(e infer.Explanation, known param.Set) (legs []leg) {
	for at, stage := range e.Stages(c.last()) {
		if !stage.Travels() {
			continue
		}
		l := leg{expected: e.Circuits[c.last()][at].Expected}
		if !slices.ContainsFunc(infer.SettingDelay(stage), func(p *param.Param) bool { return !slices.Contains(known, p) }) {
			_, l.held = stage.Nominal()
		}
		legs = append(legs, l)
	}
	return legs
}

// withDelays returns a copy in which the last file's legs have the given delays (s) as nearly as they can, the impedances
// that the echoes there suggest, and ordinary losses. Without delays, and in stubs, lines get those that their lengths
// suggest. What is known stays. It also returns the sum of all the delays.
func (c *circuitSearch) withDelays(e infer.Explanation, known param.Set, delays []float64) (_ infer.Explanation, sum float64) {
	out, impedances := e.Clone(), steps(c.live, delays)
	for k, p := range e.Lines[c.last()].Params {
		ours, _ := out.Lines[c.last()].Params[k].Root()
		if theirs, _ := p.Root(); ours.Free && slices.Contains(known, theirs) {
			ours.Free = false
			defer func() { ours.Free = true }()
		}
	}
	var targets []Target
	lo, hi := c.live.Band()
	for at, stage := range out.Stages(c.last()) {
		line := stage.Uniform()
		if line == nil {
			continue
		}
		zn, delay := line.Nominal()
		if expected := e.Circuits[c.last()][at].Expected; len(delays) > 0 && stage.Travels() {
			zn, delay, impedances, delays = impedances[0], delays[0], impedances[1:], delays[1:]
		} else if expected.Known() && infer.SettingDelay(line) != nil {
			delay = expected.Likeliest()
		}
		targets, sum = append(targets, Target{Line: line, Like: Cable(zn, delay, infer.UsualSkinLoss(delay)), Lo: lo, Hi: hi}), sum+delay
	}
	if err := Match(c.ctx, targets); err != nil {
		c.err = c.ctx.Err() // otherwise the values that are left will do for a start
	}
	return out, sum
}

// ends returns those that the last file may have.
func (c *circuitSearch) ends(e *infer.Explanation) (ends []infer.End) {
	for _, end := range c.simpleEnds() {
		if end.Kind == infer.Resistor && end.Stated == nil {
			zn := e.FarImpedance(c.last())
			ends = append(ends, infer.End{Kind: infer.Resistor, R: zn / 2})
			end.R = 2 * zn
		}
		ends = append(ends, end)
	}
	stated := c.file.End != nil && c.file.End.Kind == infer.Matched
	if stated || !c.file.Through && !c.scope.Plain && e.LastLine(c.last()) >= 0 {
		ends = append(ends, infer.End{Kind: infer.Matched})
	}
	return ends
}

// ended returns a copy for each end of the last file.
func (c *circuitSearch) ended(e infer.Explanation, ends []infer.End) (list []infer.Explanation) {
	for _, end := range ends {
		one := e.Clone()
		one.Ends[c.last()] = end
		list = append(list, one)
	}
	return list
}

// fit fits the seeds, and the promising ones of the field, to the last file's band after so many halvings.
func (c *circuitSearch) fit(halvings int, field []*infer.Fitted, seeds []infer.Explanation) (found []*infer.Fitted) {
	d := dataOf(c.files)
	lo, _ := c.live.Band()
	d.Sweeps[c.last()] = c.live.Keep(func(k int) bool { return k < leastRung || c.live.Freq[k]-lo <= math.Ldexp(c.live.Span(), -halvings) })
	d = d.Map(func(s *sweep.Sweep) *sweep.Sweep { return s.Live().Thin(circuitPoints).Merge(false) })
	for _, f := range shortlist(c.files, field) {
		seeds = append(seeds, f.Explanation)
	}
	if c.err != nil {
		return nil
	}
	loose := make([]infer.Explanation, len(seeds))
	for i, e := range seeds {
		e.Free = infer.Terms{Tracking: c.scope.Terms.Tracking && halvings == 0, Tolerance: c.scope.Terms.Tolerance}
		loose[i] = e.Loosened()
	}
	var fits []*infer.Fitted
	if fits, c.err = infer.RoughAll(c.ctx, d, loose, c.scope.Workers); c.err != nil {
		return nil
	}
	for _, f := range fits {
		if !math.IsInf(f.Evidence, -1) {
			found = insert(found, f, inValley(f, d.Sweeps[c.last()].Top()))
		}
	}
	return found
}
