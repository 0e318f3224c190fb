package infer

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/model"
)

// A Stage is one piece of a user's circuit.
type Stage struct {
	Name     string
	Model    *model.Model
	Expected Expected // of the line that it is made of, if any
}

// Whole returns a circuit as one line, which has the parameters of all the stages in turn, as STAGE.NAME.
// Its impedance is that of the first line, or ref (ohm) if there is none. Its delay and its loss are the sums of the lines'.
func Whole(path *model.Path, ref float64) *model.Line {
	type part struct {
		model *model.Model
		from  int
	}
	var lines []part
	whole := &model.Line{Model: &model.Model{Name: "circuit"}}
	for i, stage := range path.Sections {
		if stage.Travels() {
			lines = append(lines, part{stage.Model, len(whole.Params)})
		}
		for _, p := range stage.Model.Params {
			p.Name = path.Names[i] + "." + p.Name
			whole.Model.Params = append(whole.Model.Params, p)
		}
		whole.Params = append(whole.Params, stage.Params...)
	}
	nominal := func(p []float64) (zn, delay float64) {
		zn = ref
		for _, line := range slices.Backward(lines) {
			own, more, _ := (&probe{values: p[line.from:][:len(line.model.Params)]}).traits(line.model)
			zn, delay = own, delay+more
		}
		return zn, delay
	}
	whole.Model.Nominal = nominal
	whole.Model.ZY = func(p, f []float64, z, y []complex128) {
		gammaL := make([]complex128, len(f))
		for _, line := range lines {
			line.model.ZY(p[line.from:][:len(line.model.Params)], f, z, y)
			for i := range f {
				gammaL[i] += cmplx.Sqrt(z[i]) * cmplx.Sqrt(y[i])
			}
		}
		zn, _ := nominal(p)
		for i, g := range gammaL {
			z[i], y[i] = g*complex(zn, 0), g/complex(zn, 0)
		}
	}
	return whole
}

// Stages returns the pieces of one sweep's circuit, which share its parameters. A uniform line is its own one stage.
func (e *Explanation) Stages(sweep int) (stages []*model.Line) {
	if e.Circuits == nil {
		return e.Lines[sweep : sweep+1]
	}
	for at := range e.Circuits[sweep] {
		stages = append(stages, e.Stage(sweep, at))
	}
	return stages
}

// Stage returns one of those.
func (e *Explanation) Stage(sweep, at int) *model.Line {
	if e.Circuits == nil {
		return e.Lines[sweep]
	}
	params := e.Lines[sweep].Params
	for _, before := range e.Circuits[sweep][:at] {
		params = params[len(before.Model.Params):]
	}
	m := e.Circuits[sweep][at].Model
	return &model.Line{Model: m, Params: slices.Clip(params[:len(m.Params)])}
}

// LastLine returns the place among a sweep's stages of the last that the wave travels along, or -1.
func (e *Explanation) LastLine(sweep int) int {
	for at, stage := range slices.Backward(e.Stages(sweep)) {
		if e.Circuits == nil || stage.Travels() {
			return at
		}
	}
	return -1
}

// FarImpedance returns the nominal impedance of the line that meets a sweep's far end.
func (e *Explanation) FarImpedance(sweep int) float64 {
	line := e.Lines[sweep]
	if at := e.LastLine(sweep); at >= 0 {
		line = e.Stage(sweep, at)
	}
	zn, _ := line.Nominal()
	return zn
}

// isUniform reports whether a stage of this explanation is a uniform line, which may be uneven and dispersive.
func (e *Explanation) isUniform(stage *model.Line) bool {
	return e.Circuits == nil || stage.Model.Chain == nil && stage.Travels()
}

// between returns what lies between the adapters in one sweep. If its end is matched, the last line has none.
func (a *assembly) between(sweep int, asStage func(*model.Line) circuit.Stage) (list []circuit.Stage) {
	for at, stage := range a.Stages(sweep) {
		switch {
		case a.Ends[sweep].Kind == Matched && at == a.LastLine(sweep):
			return append(list, circuit.Endless(stage))
		case a.isUniform(stage):
			list = append(list, asStage(stage))
		case stage.Model.Chain != nil:
			list = append(list, circuit.Opaque{Of: stage})
		default:
			list = append(list, circuit.Line{Of: stage})
		}
	}
	return list
}

// sameJoints reports whether the stages of one sweep have their delays in the same valleys as in another explanation.
func (e *Explanation) sameJoints(other *Explanation, sweep int, top float64) bool {
	if e.Circuits == nil {
		return true
	}
	theirs := other.Stages(sweep)
	for at, stage := range e.Stages(sweep) {
		if line := stage.Uniform(); line != nil && (e.Ends[sweep].Kind != Matched || at < e.LastLine(sweep)) {
			_, ours := line.Nominal()
			if _, delay := theirs[at].Uniform().Nominal(); 2*math.Abs(ours-delay)*top > valleyWidth {
				return false
			}
		}
	}
	return true
}

// addStages gives each line of the circuits, once, the priors of any line.
func (p *linePriors) addStages(a *assembly) {
	var seen []*model.Line
	for sweep, stages := range a.Circuits {
		for at, stage := range a.Stages(sweep) {
			twin := func(other *model.Line) bool { return slices.Equal(other.Params, stage.Params) }
			if line := stage.Uniform(); line != nil && circuit.AppendFree(nil, line.Params...) != nil && !slices.ContainsFunc(seen, twin) {
				p.add(line, a.free, stages[at].Expected, true)
				seen = append(seen, stage)
			}
		}
	}
}
