package fit

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/internal/units"
	"github.com/linefit/linefit/model"
)

const (
	// A size, which cannot be zero, is undetermined if its relative error is larger than vagueSize,
	// or larger than priorSize while the priors account for more than mostlyPrior of its variance.
	vagueSize   = 0.25
	priorSize   = 0.05
	mostlyPrior = 0.5
	// A lumped part is undetermined if its error is so many times both its value and a usual one.
	vaguePart = 10
)

// A figure is a function of an explanation, and what it takes to know it.
type figure struct {
	of      infer.Figure
	size    bool // it cannot be zero
	nearEnd bool // the near end alone shows it, so that it needs no echo from the far one

	// perDelay is its relative change for one in the line's delay, when the total delay stays.
	perDelay float64
	// vague, unless nil, reports whether an uncertainty leaves nothing worth saying of it.
	vague func(infer.Uncertainty) bool
}

// read returns what one explanation says of a figure.
func (g figure) read(f *infer.Fitted) infer.Reading {
	r := infer.Reading{Probability: f.Probability, Value: g.of(&f.Explanation), Stderr: math.Inf(1)}
	u := f.Uncertainty(g.of)
	echoless := !slices.ContainsFunc(f.Ends, func(e infer.End) bool { return e.Kind != infer.Matched })
	switch {
	case f.NoLine, math.IsNaN(r.Value), math.IsInf(r.Value, 0):
	case u.Stderr == 0:
		r.Stderr = 0
	case echoless && !g.nearEnd:
	case g.size && (u.PriorShare > mostlyPrior && u.Own > priorSize*math.Abs(r.Value) || u.Own > vagueSize*math.Abs(r.Value)):
	case g.vague != nil && g.vague(u):
	default:
		r.Stderr = math.Hypot(u.Stderr, g.perDelay*r.Value*leadShare(f)/2)
	}
	return r
}

// leadShare returns the delay of the adapters' short lines over the line's. With one length, nothing says
// whether they are adapters or the line's own ends, so half of that counts as an error.
func leadShare(f *infer.Fitted) float64 {
	if f.Delay(0) == 0 || slices.ContainsFunc(f.Lines, func(line *model.Line) bool { return line != f.Lines[0] }) {
		return 0
	}
	return (math.Abs(f.Adapters[0].Delay) + math.Abs(f.Adapters[1].Delay)) / f.Delay(0)
}

// estimate returns a figure at the likeliest explanation, with an error that spans the probable ones.
func (s *solution) estimate(g figure) Estimate {
	readings := make([]infer.Reading, len(s.fits))
	for i, f := range s.fits {
		if readings[i] = g.read(f); s.Plain && math.IsInf(readings[i].Stderr, 1) && i > 0 {
			readings[i].Value, readings[i].Stderr = readings[0].Value, readings[0].Stderr // no prior has held it to anything
		}
	}
	value, stderr := readings[0].Value, infer.Span(readings)
	switch {
	case stderr == 0:
		return Estimate{Value: &value, State: Fixed}
	case !g.nearEnd && !s.Plain && !slices.Contains(s.clear, true): // what passes for the far end may be any flaw
	case math.IsInf(stderr, 1), g.size && stderr > max(vagueSize*math.Abs(value), readings[0].Stderr):
	default:
		return Estimate{Value: &value, Stderr: &stderr, State: Free}
	}
	return Estimate{State: Undetermined}
}

// as names an estimate, and withholds it unless it can be known.
func (e Estimate) as(name, unit, doc string, known bool) Estimate {
	if !known {
		e = Estimate{State: Undetermined}
	}
	e.Name, e.Unit, e.Doc = name, unit, doc
	return e
}

// widened returns an estimate with a further, independent relative error.
func (e Estimate) widened(by float64) Estimate {
	if e.Value != nil && by > 0 {
		e.Stderr, e.State = new(math.Hypot(*cmp.Or(e.Stderr, new(0.0)), by**e.Value)), Free
	}
	return e
}

func impedance() figure {
	return figure{size: true, nearEnd: true, of: func(e *infer.Explanation) float64 {
		zn, _ := e.Lines[0].Nominal()
		return zn
	}}
}

func lineDelay(file int) figure {
	return figure{size: true, perDelay: 1, of: func(e *infer.Explanation) float64 { return e.Delay(file) }}
}

func totalDelay(file int) figure {
	return figure{size: true, of: func(e *infer.Explanation) float64 { return e.TotalDelay(file) }}
}

// lossAt is the whole line's matched loss in dB, at f in Hz.
func lossAt(f float64) figure {
	return figure{of: func(e *infer.Explanation) float64 {
		_, gammaL := e.Lines[0].Wave(f)
		return units.DBPerNeper * real(gammaL)
	}}
}

// coordinate is parameter k of a file's line, as the solver holds it.
func coordinate(file, k int) infer.Figure {
	return func(e *infer.Explanation) float64 {
		p := e.Lines[file].Params[k]
		return p.Coordinate(p.Get())
	}
}

// parameter returns what is known of parameter k of a file's line. If the solver holds it as a power,
// its error is the upper one, which stays finite at zero.
func (s *solution) parameter(file, k int) Estimate {
	at, own := s.owner(file, k)
	line := s.best().Stage(file, at.stage)
	p := line.Params[own]
	root, _ := p.Root()
	e := Estimate{Value: new(p.Get()), State: Fixed}
	onZn, _ := infer.Leverage(line, root)
	known := !s.layout.unseen(file, k) && (onZn != 0 || !s.arbitrary(at))
	upper := func(stderr float64) float64 { return p.FromCoordinate(p.Coordinate(p.Get())+stderr) - p.Get() }
	if root.Free && known {
		g := figure{of: coordinate(file, k), size: p.Typical == 0 && p.Power == 0, nearEnd: s.inner(at)}
		g.vague = func(u infer.Uncertainty) bool {
			return u.PriorShare > mostlyPrior || u.Own > vaguePart*max(p.Typical, math.Abs(p.Get()))
		}
		if line = line.Uniform(); line != nil {
			zn, delay := infer.Leverage(line, root)
			g.nearEnd, g.perDelay = g.nearEnd || zn != 0 && delay == 0, s.perDelay(file, k)
			known = delay == 0 || root.Prior.Stated() || !s.blurred(at)
			g.vague = func(u infer.Uncertainty) bool {
				return s.vagueLoss(line.Clone(), own, upper(u.Own), u.PriorShare > mostlyPrior)
			}
		}
		e = s.estimate(g)
	}
	if e.Stderr != nil {
		if e.Value, e.Stderr = new(p.Get()), new(upper(*e.Stderr)); infer.OnBound(root) {
			e.State = AtBound
		}
	}
	if isLength(p) && s.layout.sheetLength && e.State == Free {
		e = e.widened(s.Datasheet.Tolerance)
	}
	return e.as(s.best().Lines[file].Model.Params[k].Name, p.Unit, p.Doc, known)
}

// perDelay returns that of a [figure] for parameter k of a file's line.
func (s *solution) perDelay(file, k int) float64 {
	root, _ := s.best().Lines[file].Params[k].Root()
	var change float64 // s, in all the lines, for a relative one in the parameter
	var outer bool
	for i, stage := range s.best().Stages(file) {
		if _, leverage := infer.Leverage(stage, root); leverage != 0 {
			_, delay := stage.Nominal()
			change, outer = change+leverage*delay, outer || s.leadPart(place{file, i}) != 0
		}
	}
	if !outer || change == 0 || root.Prior.Stated() {
		return 0
	}
	return s.best().Delay(file) / change
}

// vagueLoss reports whether parameter k is a cause of loss that could as well be none of it as half, or
// that the priors have given a tenth of it. It changes line.
func (s *solution) vagueLoss(line *model.Line, k int, stderr float64, byPriors bool) bool {
	p, share := line.Params[k], 0.5
	if byPriors {
		share = 0.1
	}
	if p.Typical == 0 || !byPriors && stderr < math.Abs(p.Get())/2 || stderr < p.Typical/10 {
		return false
	}
	middle := (s.data.Band[0] + s.data.Band[1]) / 2
	_, before := line.Wave(middle)
	if p.Fix(p.Get()+stderr) != nil {
		return false // its bounds say more
	}
	_, after := line.Wave(middle)
	return !(cmplx.Abs(after-before) < share*real(before))
}

// length returns what is known of the length of a file's line.
func (s *solution) length(file int) Estimate {
	if s.staged() {
		return s.circuitLength(file)
	}
	if k := s.best().Lines[file].Params.Index("length"); k >= 0 {
		return s.parameter(file, k)
	}
	stated := s.files[file].Length
	return Estimate{Value: &stated, State: Fixed}.widened(s.lengthDoubt()).as("length", "m", "physical length", stated > 0)
}

// term returns the estimate of one of the likeliest explanation's terms, and whether it is worth listing:
// it is a load, it stands a standard error from no effect, or the user has asked for it.
func (s *solution) term(t *infer.Term) (Estimate, bool) {
	stderr := s.best().TermError(t)
	e := Estimate{Value: new(t.Value), Stderr: &stderr, State: Free}
	if infer.OnBound(&t.Param) {
		e.State = AtBound
	}
	asked := s.Fixture != AutoFixture && t.InAdapter()
	return e.as(t.Name, t.Unit, t.Doc, stderr < math.Inf(1)), asked || !(math.Abs(t.Value-t.Rest) <= stderr)
}

// settled returns a copy of a line with every value fixed.
func settled(from *model.Line) *model.Line {
	line := &model.Line{Model: from.Model}
	for k, p := range from.Model.Params {
		p.Value, p.Free, p.Given = from.Params[k].Get(), false, true
		line.Params = append(line.Params, &p)
	}
	return line
}
