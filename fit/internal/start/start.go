// Package start proposes explanations of sweeps, from the data alone. It rules out nothing that could be true.
//
// The cost has a valley for every cycle of phase, so the search is done once, for a generic cable: delays
// round the peaks of the delay transform are scanned in closed form for each kind of end, and the best are
// fitted on a few points. Any other model then takes its start from that cable by matching Z and Y,
// which has no valleys.
package start

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/fit/internal/sweep"
)

// A File is one measurement, and what the user has said of it.
type File struct {
	Name     string
	Sweep    *sweep.Sweep // a one-port, unless the line is a through
	Through  bool
	End      *infer.End // nil unless it was stated
	Length   float64    // m; zero unless it was stated
	Expected infer.Expected
}

// Allows reports whether an end agrees with what was stated.
func (f File) Allows(end infer.End) bool {
	return f.End == nil || end.Kind == f.End.Kind && end.Stated == f.End.Stated
}

// Allow reports whether an explanation agrees with all the stated ends.
func Allow(files []File, e *infer.Explanation) bool {
	for i, f := range files {
		if !f.Allows(e.Ends[i]) {
			return false
		}
	}
	return true
}

// A Scope says what explanations may have.
type Scope struct {
	Terms   infer.Terms
	Plain   bool // only a line with an ideal end or a resistor
	Lengths bool // files of no stated length may differ in it
	Workers int  // most cores to use; zero for all
}

// A Proposal is what the sweeps could be. Its lines are generic cables, or the user's circuits.
type Proposal struct {
	Data         infer.Data
	Explanations []infer.Explanation // the likeliest first, by a rough fit; some may contradict a stated end
	Alone        []*infer.Fitted     // the likeliest for each file by itself
}

// The effort that is passed on.
const (
	mostProposals = 8
	// A rough fit lacks the instrument's errors, so it may be this far behind in evidence and still win.
	// The likeliest of each simple end is given longer.
	roughMargin  = 15
	simpleMargin = 60
)

// Propose returns the explanations that are worth a full fit.
func Propose(ctx context.Context, files []File, scope Scope) (Proposal, error) {
	p := Proposal{Data: dataOf(files)}
	j := joiner{ctx: ctx, files: files, scope: scope, rough: dataOf(files)}
	for i, file := range files {
		s := newSearch(ctx, file, scope)
		if _, err := s.explore(); err != nil {
			return p, err
		}
		if s.best() == nil {
			return p, fmt.Errorf("%s: %w", file.Name, errNoLine)
		}
		j.searches, j.found, p.Alone = append(j.searches, s), s.found, append(p.Alone, s.best())
		j.rough.Sweeps[i] = s.live.Thin(placingPoints)
	}
	if len(files) > 1 {
		j.found = nil
		if j.join(true); slices.ContainsFunc(files, func(f File) bool { return f.End != nil }) {
			j.join(false)
		}
	}
	if j.err != nil {
		return p, j.err
	}
	for _, f := range shortlist(files, j.found) {
		p.Explanations = append(p.Explanations, f.Explanation)
	}
	leader := slices.IndexFunc(p.Explanations, func(e infer.Explanation) bool { return Allow(files, &e) })
	if leader < 0 {
		return p, fmt.Errorf("%s: %w", files[0].Name, errNoLine)
	}
	if (scope.Terms.Leads || scope.Terms.Lumped) && !p.Explanations[leader].NoLine {
		placed, err := placeAdapters(ctx, p.Data, p.Explanations[leader], scope.Terms)
		if err != nil {
			return p, err
		}
		before := p.Explanations[leader].Lines[0].Params[atZn].Value
		for i, e := range p.Explanations {
			p.Explanations[i] = withImpedance(withAdapters(e, placed[0].Adapters), placed[0].Lines[0].Params[atZn].Value/before)
		}
		p.Explanations = slices.Replace(p.Explanations, leader, leader+1, placed...)
	}
	others, err := otherLosses(ctx, files, p, scope.Terms)
	p.Explanations = append(p.Explanations, others...)
	p.admit(scope)
	return p, err
}

// admit gives the explanations the terms and the odds of the scope.
func (p Proposal) admit(scope Scope) {
	for i, e := range p.Explanations {
		for _, end := range e.Ends {
			if scope.Plain && end.Kind == infer.Resistor && end.Stated == nil {
				e.LogOdds += math.Log(infer.PlainLoadOdds)
			}
		}
		p.Explanations[i] = e.WithTerms(scope.Terms)
	}
}

// otherLosses returns other causes of the loss of the first explanation with ideal ends. A large k0, or a resistor in
// place of an open or a short, looks much the same but may lie in a valley of its own.
func otherLosses(ctx context.Context, files []File, p Proposal, terms infer.Terms) (list []infer.Explanation, err error) {
	at := slices.IndexFunc(p.Explanations, func(e infer.Explanation) bool {
		return !e.NoLine && Allow(files, &e) && !slices.ContainsFunc(e.Ends, func(end infer.End) bool { return end.Kind > infer.Short })
	})
	if at < 0 {
		return nil, nil
	}
	ideal, middle := p.Explanations[at], (p.Data.Band[0]+p.Data.Band[1])/2
	if len(files) == 1 && !files[0].Through && !files[0].Sweep.Scalar {
		if loaded, lossy := withLoad(ideal, middle); lossy {
			list = append(list, loaded)
		}
	}
	flat := withFlatLoss(ideal, middle)
	flat.Free = terms.Circuit()
	futile, err := infer.SlidesBack(ctx, p.Data.Thin(circuit.BlockSize).Merge(false), flat, ideal)
	if !futile {
		list = append(list, flat)
	}
	return list, err
}

var errNoLine = errors.New("no line gives values like these")

func dataOf(files []File) infer.Data {
	d := infer.Data{Band: [2]float64{math.Inf(1), 0}}
	for _, f := range files {
		lo, hi := f.Sweep.Band()
		d.Sweeps, d.Expected, d.Band = append(d.Sweeps, f.Sweep), append(d.Expected, f.Expected), [2]float64{min(d.Band[0], lo), max(d.Band[1], hi)}
	}
	return d
}

// shortlist picks from rough fits in order of evidence. Those that agree with the user compete among themselves.
func shortlist(files []File, found []*infer.Fitted) (list []*infer.Fitted) {
	var leader *infer.Fitted
	for _, f := range found {
		rival := found[0]
		if Allow(files, &f.Explanation) {
			if leader == nil {
				leader = f
			}
			rival = leader
		}
		simple := !f.NoLine && !slices.ContainsFunc(f.Ends, func(end infer.End) bool { return end.Kind > infer.Resistor || end.Kind == infer.Inverted })
		firstOfKind := !slices.ContainsFunc(list, func(e *infer.Fitted) bool {
			return !e.NoLine && slices.EqualFunc(e.Ends, f.Ends, func(a, b infer.End) bool { return a.Kind == b.Kind })
		})
		if gap := rival.Evidence - f.Evidence; f == leader || gap < roughMargin && len(list) < mostProposals || gap < simpleMargin && simple && firstOfKind {
			list = append(list, f)
		}
	}
	return list
}
