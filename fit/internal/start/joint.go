package start

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/model"
)

const (
	anchorsOfFile = 3 // valleys of each file whose cable is tried on the others
	mostAnchors   = 12
	// alikeDelay is the relative difference within which two files' own delays may be those of one line and its adapters.
	alikeDelay = 0.25
)

// A part is what one file adds to a joint explanation.
type part struct {
	end   infer.End
	delay float64 // s, from port to end
	apart bool    // the line has a length of its own, although none was stated
}

// A joiner makes explanations of several files from those of each.
type joiner struct {
	ctx      context.Context
	err      error
	files    []File
	searches []*search
	scope    Scope
	rough    infer.Data
	found    []*infer.Fitted
}

// join takes the cable of each file's likeliest valleys, and finds what the other files could be with it.
// With stated set, it keeps to the ends that the user has stated.
func (j *joiner) join(stated bool) {
	options := make([][]*infer.Fitted, len(j.files))
	for i, s := range j.searches {
		options[i] = slices.DeleteFunc(slices.Clone(s.found), func(f *infer.Fitted) bool {
			return f.NoLine || stated && !j.files[i].Allows(f.Ends[0])
		})
	}
	anchors := 0
	for rank := range anchorsOfFile {
		for i, list := range options {
			if rank < len(list) && list[rank].Evidence > list[0].Evidence-2*infer.Hopeless && anchors < mostAnchors {
				anchors++
				j.anchor(i, list[rank], options, stated)
			}
		}
	}
}

// anchor tries one file's valley with each of three accounts of the others: their own valleys near the delay
// that it implies, the ends that suit its cable as it is, and their own best valleys at any length.
func (j *joiner) anchor(at int, anchor *infer.Fitted, options [][]*infer.Fitted, stated bool) {
	var near, borrowed, apart []part
	for i, file := range j.files {
		own := part{end: anchor.Ends[0], delay: anchor.Delay(0)}
		if i == at {
			near, borrowed, apart = append(near, own), append(borrowed, own), append(apart, own)
			continue
		}
		best := own
		if len(options[i]) > 0 {
			best = part{end: options[i][0].Ends[0], delay: options[i][0].Delay(0)}
		}
		implied := own.delay
		switch theirs := j.files[at].Length; {
		case file.Length > 0 && theirs > 0:
			implied *= file.Length / theirs
		case file.Length > 0 || theirs > 0:
			implied = best.delay
		}
		lent := part{end: j.suitingEnd(i, anchor.Lines[0], implied, best.end, stated), delay: implied}
		borrowed, near, apart = append(borrowed, lent), append(near, lent), append(apart, lent)
		if k := slices.IndexFunc(options[i], func(f *infer.Fitted) bool { return math.Abs(f.Delay(0)/implied-1) < alikeDelay }); k >= 0 {
			near[i] = part{end: options[i][k].Ends[0], delay: options[i][k].Delay(0)}
		}
		if apart[i] = near[i]; file.Length == 0 && j.scope.Lengths && len(options[i]) > 0 && best.end.Kind != infer.Matched {
			apart[i], apart[i].apart = best, true
		}
	}
	accounts := [][]part{near}
	for _, other := range [][]part{borrowed, apart} {
		if !slices.Equal(other, near) {
			accounts = append(accounts, other)
		}
	}
	for _, parts := range accounts {
		j.try(j.assemble(anchor, at, parts))
	}
}

// suitingEnd returns the end that explains file i best, behind the given kind of cable at the given delay.
func (j *joiner) suitingEnd(i int, cable *model.Line, delay float64, own infer.End, stated bool) infer.End {
	file := j.files[i]
	if stated && file.End != nil {
		return *file.End
	}
	if file.Through {
		return own
	}
	cable = cable.Clone()
	cable.Params[atLength].Value = delay * speed
	for _, p := range cable.Params {
		p.Free = false
	}
	zn, _ := cable.Nominal()
	most := math.Inf(-1)
	for _, end := range []infer.End{{Kind: infer.Open}, {Kind: infer.Short}, {Kind: infer.Resistor, R: zn}} {
		f, err := infer.Rough(j.ctx, j.searches[i].rough, explain(cable, end))
		if err != nil {
			j.err = err
		} else if f.Evidence > most {
			own, most = f.Ends[0], f.Evidence
		}
	}
	return own
}

// assemble makes one explanation of the parts. What their delays have in common, beyond the proportion of
// the stated lengths, goes to the adapters; what is left to a file goes to its offset.
func (j *joiner) assemble(anchor *infer.Fitted, at int, parts []part) infer.Explanation {
	e := infer.Explanation{Phase: anchor.Phase, LogOdds: anchor.LogOdds, Smooth: anchor.Smooth}
	var lengths, delays []float64
	for i, p := range parts {
		if j.files[i].Length > 0 {
			lengths, delays = append(lengths, j.files[i].Length), append(delays, p.delay)
		}
	}
	var common, perMetre float64
	if len(lengths) > 0 {
		perMetre = delays[0] / lengths[0]
		if j.files[at].Length > 0 {
			perMetre = parts[at].delay / j.files[at].Length
		}
		if intercept, slope := stat.LinearRegression(lengths, delays, nil, false); j.scope.Terms.Leads && math.Abs(intercept) < slices.Min(delays)/2 &&
			slices.Max(lengths) > (1+alikeDelay)*slices.Min(lengths) {
			common, perMetre = intercept, slope
		}
	}
	e.Adapters[0].Delay, e.Adapters[1].Delay = common/2, common/2

	cable := anchor.Lines[0].Clone()
	for i, p := range parts {
		twin := slices.IndexFunc(j.files[:i], func(other File) bool { return other.Length == j.files[i].Length })
		if twin >= 0 && j.files[i].Length == 0 && (p.apart || parts[twin].apart) {
			twin = slices.IndexFunc(parts[:i], func(other part) bool { return math.Abs(other.delay/p.delay-1) < infer.SameLength })
			if twin < 0 || j.files[twin].Length > 0 {
				twin, e.LogOdds = -1, e.LogOdds+math.Log(infer.OwnLengthOdds)
			}
		}
		if twin >= 0 {
			if e.Lines = append(e.Lines, e.Lines[twin]); j.scope.Terms.Offsets {
				p.end.Offset = p.delay - parts[twin].delay
			}
		} else {
			delay := p.delay - common
			if j.files[i].Length > 0 {
				delay = perMetre * j.files[i].Length
			}
			e.Lines = append(e.Lines, j.cut(cable, e.Lines, delay))
		}
		e.Ends = append(e.Ends, p.end)
	}
	return e
}

// cut returns the line of the next file: the same cable with a length of its own, which is tied to an
// earlier one if the user has stated both.
func (j *joiner) cut(cable *model.Line, earlier []*model.Line, delay float64) *model.Line {
	line := &model.Line{Model: cable.Model, Params: slices.Clone(cable.Params)}
	length, i := *cable.Params[atLength], len(earlier)
	length.Value, line.Params[atLength] = delay*speed, &length
	if first := slices.IndexFunc(j.files[:i], func(f File) bool { return f.Length > 0 }); first >= 0 && j.files[i].Length > 0 {
		_ = length.Tie(earlier[first].Params[atLength], j.files[i].Length/j.files[first].Length) // fails only for a loop, or a ratio of zero
	}
	return line
}

func (j *joiner) try(e infer.Explanation) {
	if j.err != nil {
		return
	}
	e.Free = j.scope.Terms.Circuit()
	var f *infer.Fitted
	if f, j.err = infer.Rough(j.ctx, j.rough, e.Loosened()); j.err == nil && !math.IsInf(f.Evidence, -1) {
		j.found = insert(j.found, f, inValley(f, j.rough.Band[1]))
	}
}
