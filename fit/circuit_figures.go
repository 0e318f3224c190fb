package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/warning"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

// staged reports whether the files were fitted as the user's circuits.
func (s *solution) staged() bool { return s.best().Circuits != nil }

// A place is one stage of one file's circuit.
type place struct{ file, stage int }

// line returns the uniform line that the stage is made of in an explanation, or nil.
func (p place) line(e *infer.Explanation) *model.Line { return e.Stage(p.file, p.stage).Uniform() }

// nominal returns the impedance and the delay of a stage that is made of a line.
func (p place) nominal(e *infer.Explanation) (zn, delay float64) {
	if stage := e.Stage(p.file, p.stage); stage.Travels() {
		return stage.Nominal()
	}
	return p.line(e).Nominal()
}

// metres returns its length, or NaN.
func (p place) metres(e *infer.Explanation) float64 {
	stage := e.Stage(p.file, p.stage)
	if k := slices.IndexFunc(stage.Params, isLength); k >= 0 {
		return stage.Params[k].Get()
	}
	return math.NaN()
}

// owner returns the stage that has parameter k of a file's line, and the parameter's place in it.
func (s *solution) owner(file, k int) (place, int) {
	at := place{file: file}
	if !s.staged() {
		return at, k
	}
	for _, stage := range s.best().Circuits[file] {
		if k < len(stage.Model.Params) {
			break
		}
		at.stage, k = at.stage+1, k-len(stage.Model.Params)
	}
	return at, k
}

// inner reports whether a stage lies before the last line, so that it shows without an echo from the far end.
func (s *solution) inner(at place) bool { return at.stage < s.best().LastLine(at.file) }

// lines returns the stages that are made of a line, each once.
func (s *solution) lines() (list []place, names []string) {
	for file, stages := range s.best().Circuits {
		for i, stage := range stages {
			if at := (place{file, i}); at.line(&s.best().Explanation) != nil && !slices.Contains(names, stage.Name) {
				list, names = append(list, at), append(names, stage.Name)
			}
		}
	}
	return list, names
}

// lengthSeen reports whether the length of a stage is given or can be found.
func (s *solution) lengthSeen(at place) bool {
	for k, p := range s.best().Lines[at.file].Params {
		if owner, _ := s.owner(at.file, k); owner == at && isLength(p) {
			return s.parameter(at.file, k).Value != nil
		}
	}
	return false
}

// figuresOf returns the impedance, the delay and the velocity factor of a stage that is made of a line.
func (s *solution) figuresOf(at place) (zn, delay, vf figure) {
	zn = figure{size: true, nearEnd: true, of: func(e *infer.Explanation) float64 {
		ohms, _ := at.nominal(e)
		return ohms
	}}
	delay = figure{size: true, nearEnd: s.inner(at), perDelay: s.leadPart(at), of: func(e *infer.Explanation) float64 {
		_, seconds := at.nominal(e)
		return seconds
	}}
	vf = figure{size: true, nearEnd: delay.nearEnd, perDelay: -delay.perDelay, of: func(e *infer.Explanation) float64 {
		return at.metres(e) / (model.C0 * delay.of(e))
	}}
	return zn, delay, vf
}

// stageFigures returns the estimates of those for each line in the circuits.
func (s *solution) stageFigures() (list Estimates) {
	places, names := s.lines()
	for i, at := range places {
		zn, delay, vf := s.figuresOf(at)
		placed := !s.blurred(at)
		list = append(list,
			s.estimate(zn).as(names[i]+".zn", "ohm", "nominal impedance", true),
			s.estimate(delay).as(names[i]+".delay", "s", "nominal one-way delay", placed),
			s.estimate(vf).as(names[i]+".vf", "", "nominal velocity factor", placed && s.lengthSeen(at)))
	}
	return list
}

// leadPart returns the relative change in a stage's delay for one in the whole line's, if an adapter may be part of it.
func (s *solution) leadPart(at place) float64 {
	best := &s.best().Explanation
	if !s.staged() {
		return 1
	}
	if at.stage != slices.IndexFunc(best.Stages(at.file), (*model.Line).Travels) && at.stage != best.LastLine(at.file) {
		return 0
	}
	_, delay := at.nominal(best)
	return best.Delay(at.file) / delay
}

// legs returns the stages that the wave travels along in a file.
func (s *solution) legs(file int) (list []place) {
	for i, stage := range s.best().Stages(file) {
		if !s.staged() || stage.Travels() {
			list = append(list, place{file, i})
		}
	}
	return list
}

// opaque reports whether the first file has a stage, such as a measured block, whose delay and loss are not known.
func (s *solution) opaque() bool {
	return slices.ContainsFunc(s.best().Stages(0), func(stage *model.Line) bool { return stage.Model.ZY == nil })
}

// arbitrary reports whether a stage may be a saved line of unknown length, whose values hold only together.
func (s *solution) arbitrary(at place) bool {
	if !s.staged() || !s.files[at.file].circuit.LengthUnknown {
		return false
	}
	stage := s.best().Stage(at.file, at.stage)
	fitted := func(p *param.Param) bool { return !isLength(p) && !p.Given }
	return stage.Uniform() != nil && !slices.ContainsFunc(stage.Params, fitted)
}

// circuitLength returns what is known of the length of all the lines that the wave travels along in a file.
func (s *solution) circuitLength(file int) Estimate {
	legs := s.legs(file)
	known := legs != nil && !s.files[file].circuit.LengthUnknown && !slices.ContainsFunc(legs, func(at place) bool { return !s.lengthSeen(at) })
	return s.estimate(figure{size: true, nearEnd: true, of: func(e *infer.Explanation) float64 { return circuitMetres(e, file) }}).as("length", "m", "physical length of all the lines", known)
}

func circuitMetres(e *infer.Explanation, file int) (sum float64) {
	for i, stage := range e.Stages(file) {
		if stage.Travels() {
			sum += place{file, i}.metres(e)
		}
	}
	return sum
}

// blurred reports whether a line could trade delay with a neighbour unseen, since the joint between them gives no
// echo that stands clear of the residual. A fit would put that joint at any flaw.
func (s *solution) blurred(at place) bool {
	stages := s.best().Stages(at.file)
	if !s.staged() || !stages[at.stage].Travels() {
		return false
	}
	for _, step := range []int{-1, 1} {
		next := at.stage + step
		for next >= 0 && next < len(stages) && !stages[next].Travels() {
			next += step
		}
		if next >= 0 && next < len(stages) && s.trades(at, stages[next]) && s.trades(place{at.file, next}, stages[at.stage]) && !s.jointShows(at.file, min(at.stage, next), max(at.stage, next)) {
			return true
		}
	}
	return false
}

// trades reports whether a line's delay can change by a parameter that has no prior, and that neither its neighbour nor another circuit has.
func (s *solution) trades(at place, neighbour *model.Line) bool {
	best := s.best()
	elsewhere := infer.SettingDelay(neighbour)
	for file, whole := range best.Lines {
		if whole != best.Lines[at.file] {
			for _, stage := range best.Stages(file) {
				elsewhere = append(elsewhere, infer.SettingDelay(stage)...)
			}
		}
	}
	return slices.ContainsFunc(infer.SettingDelay(best.Stage(at.file, at.stage)), func(p *param.Param) bool {
		return !p.Prior.Stated() && !slices.Contains(elsewhere, p)
	})
}

// jointShows reports whether what lies between two lines returns an echo far stronger than any in the residual.
func (s *solution) jointShows(file, near, far int) bool {
	best, swept := s.best(), s.data.Sweeps[file]
	stages, response := best.Stages(file), best.AsMeasured(s.data, file, swept.Freq)
	var joint model.Cascade
	for _, stage := range stages[near+1 : far] {
		joint = append(joint, stage)
	}
	before, _ := stages[near].Nominal()
	after, _ := stages[far].Nominal()
	return slices.ContainsFunc(swept.Traces, func(t sweep.Trace) bool {
		way, freq := stages[:near+1], swept.Thin(16).Freq
		if t.Kind == sweep.Output {
			way = stages[far:]
		}
		var power float64
		for _, f := range freq {
			var nepers float64
			for _, stage := range way {
				_, gammaL := stage.Wave(f)
				nepers += real(gammaL)
			}
			power += phasor.Norm(joint.Chain(f).S(complex(before, 0), complex(after, 0))[0]) * math.Exp(-4*nepers) / float64(len(freq))
		}
		c := newCurve(swept, t, response[t.Kind])
		left := swept.Peaks(s.residual(c, nil), 0, 0, 1)
		return t.Kind != sweep.Through && power > exact && (len(left) == 0 || power > clearEcho*clearEcho*left[0].Power)
	})
}

// stageWarnings says which lines have values that no line has, and which cannot be told from their neighbours.
func (s *solution) stageWarnings(r *Result) (list []param.Warning) {
	places, names := s.lines()
	var blurred []string
	for i, at := range places {
		zn, _ := r.Derived.Get(names[i] + ".zn")
		delay, _ := r.Derived.Get(names[i] + ".delay")
		faults := []string{unusualImpedance(zn)}
		if delay.Stderr != nil && s.lengthSeen(at) {
			faults = append(faults, unusualVelocity(at.metres(&s.best().Explanation), *delay.Value, *delay.Stderr / *delay.Value))
		}
		for _, fault := range faults {
			if fault != "" {
				list = append(list, warning.New(warning.Implausible, "stage %s: %s", names[i], fault))
			}
		}
		if s.blurred(at) {
			blurred = append(blurred, names[i])
		}
	}
	if blurred != nil {
		list = append(list, warning.New(warning.Undetermined,
			"no clear echo shows where stages %s meet, so only the sum of their delays is known. Give or tie their velocities, or make them one stage", strings.Join(blurred, ", ")))
	}
	return list
}

// path returns the first file's line or circuit, with every value fixed.
func (s *solution) path(r *Result) *model.Path {
	path := &model.Path{Band: s.data.Band, LengthUnknown: lengthOf(s.Line) != nil && r.Files[0].Length == nil}
	for _, stage := range s.best().Stages(0) {
		path.Sections = append(path.Sections, settled(stage))
	}
	if s.staged() {
		path.Names = slices.Clone(s.files[0].circuit.Names)
		path.LengthUnknown = r.Files[0].Length == nil && circuitMetres(&s.best().Explanation, 0) > 0
	}
	return path
}

// ownName returns the name in a result of parameter k of a further file's line, or "" if an earlier file has it.
func (s *solution) ownName(file, k int) (name, doc string) {
	lines := s.best().Lines
	p := lines[file].Params[k]
	switch {
	case slices.ContainsFunc(lines[:file], func(line *model.Line) bool { return slices.Contains(line.Params, p) }):
		return "", ""
	case s.staged():
		return p.Name, p.Doc
	}
	return fmt.Sprint("length", file+1), fmt.Sprint("physical length in file ", file+1)
}
