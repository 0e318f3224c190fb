// Package infer fits explanations of measurements, weighs them by their evidence, and gives the errors
// of what they say. docs/method.md has the equations.
//
// An [Explanation] is a circuit with priors: a line, its adapters and its far end. The data are its
// response, plus small errors of known shape from the calibration and the cable's unevenness, plus noise.
package infer

import (
	"math"
	"slices"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

// An Explanation is one account of all the sweeps, with values to start from or as fitted.
type Explanation struct {
	Lines  []*model.Line // for each sweep; those of one length are the same
	Ends   []End         // for each sweep
	NoLine bool          // the end sits on the port, and Lines are placeholders
	Smooth bool          // the data are magnitudes without ripple, so the line's impedance and delay are held at placeholders

	// Circuits has the stages of each sweep, if the user has named any. Lines then holds the [Whole] of each.
	Circuits [][]Stage

	// Ladder gives the line of a lone sweep the Flaws. A matched one then goes on beyond its length.
	Ladder bool
	Flaws  []circuit.Flaw

	Adapters    [2]Adapter // at port 1 and at the far end; all sweeps share them
	Phase, Gain float64    // constant errors of the transmission, in degrees and decibels
	Free        Terms

	// LogOdds is ln of the prior odds, beyond what the values and the kinds of end account for.
	LogOdds float64

	scales     [groups]float64    // by which the priors of each group are widened, less 1
	dispersed  [slowModes]float64 // the amplitudes of the line's dispersion
	determined float64            // the number of parameters that the data decide, and not the priors
	amplitudes *amplitudes        // of the calibration's errors and the unevenness; nil for zeros
}

// An Adapter lies between a port and the line: a short line, then a series L, then a shunt C.
type Adapter struct {
	Delay float64 // s; negative if the reference plane lies inside the cable
	Z     float64 // ohm; zero for the port's
	L, C  float64 // H and F
}

// Terms says what is fitted beside the line and the load. What is not fitted keeps its value.
type Terms struct {
	Leads      bool // the adapters' short lines
	Lumped     bool // their L and C, and the resistance of a short
	Offsets    bool // of the ends
	Tracking   bool // Phase and Gain
	Tolerance  bool // a load that was stated
	Instrument bool // the errors of the calibration, and the line's unevenness
	Dispersion bool // the line's departure from its model's phase
}

// Circuit returns those of the terms that are parts of the circuit.
func (t Terms) Circuit() Terms {
	t.Instrument, t.Dispersion = false, false
	return t
}

// Clone returns a copy that shares nothing that a fit changes.
func (e Explanation) Clone() Explanation {
	var all param.Set
	for _, line := range e.Lines {
		all = append(all, line.Params...)
	}
	all = all.Clone()
	lines := make([]*model.Line, len(e.Lines))
	for i, line := range e.Lines {
		n := len(line.Params)
		if lines[i] = lines[slices.Index(e.Lines, line)]; lines[i] == nil {
			lines[i] = &model.Line{Model: line.Model, Params: all[:n:n]}
		}
		all = all[n:]
	}
	e.Lines, e.Ends, e.Flaws = lines, slices.Clone(e.Ends), slices.Clone(e.Flaws)
	if e.amplitudes != nil {
		e.amplitudes = new(*e.amplitudes)
	}
	return e
}

// Delay returns the nominal one-way delay of the line in one sweep, in seconds.
func (e *Explanation) Delay(sweep int) float64 {
	if e.NoLine {
		return 0
	}
	_, delay := e.Lines[sweep].Nominal()
	return delay
}

// TotalDelay returns the one-way delay from the port to the far end in one sweep, with the fixture's.
//
// On a line of impedance Z, a small L or C delays a passing wave by L / 2Z or C Z / 2. At an open only
// the C counts, and at a short only the L, but twice as much.
func (e *Explanation) TotalDelay(sweep int) float64 {
	zn := e.FarImpedance(sweep)
	near, far, end := e.Adapters[0], e.Adapters[1], e.Ends[sweep]
	inductive, capacitive := far.L/zn, far.C*zn
	switch end.Kind {
	case Open:
		inductive = capacitive
	case Short:
		capacitive = inductive
	}
	return near.Delay + (near.L/zn+near.C*zn)/2 + e.Delay(sweep) + (inductive+capacitive)/2 + far.Delay + end.Offset
}

// logOdds returns ln of the prior odds of the explanation's structure.
func (e *Explanation) logOdds() float64 {
	sum := e.LogOdds
	for _, end := range e.Ends {
		sum += math.Log(endOdds[end.Kind])
	}
	for _, flaw := range e.Flaws {
		sum += math.Log(flawOdds[flaw.Kind])
	}
	if e.NoLine {
		sum += math.Log(noLineOdds)
	}
	return sum
}

// SamePlaces reports whether two explanations have their adapters in the same valleys.
func (e *Explanation) SamePlaces(other *Explanation, top float64) bool {
	apart := func(side int) bool {
		return 2*math.Abs(e.Adapters[side].Delay-other.Adapters[side].Delay)*top > valleyWidth
	}
	return !apart(0) && !apart(1)
}

// sameLoss reports whether two explanations put the loss at f (Hz) within a tenth of each other.
func (e *Explanation) sameLoss(other *Explanation, f float64) bool {
	_, ours := e.Lines[0].Wave(f)
	_, theirs := other.Lines[0].Wave(f)
	return math.Abs(real(ours-theirs)) <= real(ours)/10
}

// valleyWidth is the difference, in cycles at the top frequency, within which two delays lie in one valley.
const valleyWidth = 0.25

// SameValley reports whether two explanations have the same ends and count the same number of cycles
// in each sweep, up to the frequency top (Hz).
func (e *Explanation) SameValley(other *Explanation, top float64) bool {
	for i, end := range e.Ends {
		theirs := other.Ends[i]
		cycles := math.Abs(e.TotalDelay(i)-other.TotalDelay(i)) * end.Passes() * top
		if end.Kind != theirs.Kind || (end.Stated == nil) != (theirs.Stated == nil) || cycles > valleyWidth && end.Kind != Matched ||
			slices.Index(e.Lines, e.Lines[i]) != slices.Index(other.Lines, other.Lines[i]) || !e.sameJoints(other, i, top) {
			return false
		}
	}
	return e.NoLine == other.NoLine && e.Smooth == other.Smooth
}

// Only returns a copy without the terms that are not given.
// The adapters are left to the caller, since their delay must go to the line.
func (e Explanation) Only(terms Terms) Explanation {
	e = e.Clone()
	if !terms.Tracking {
		e.Phase, e.Gain = 0, 0
	}
	for i := range e.Ends {
		if end := &e.Ends[i]; !terms.Tolerance && end.Stated != nil {
			end.R, end.L, end.C = end.Stated.R, end.Stated.L, end.Stated.C
		}
		if !terms.Lumped && e.Ends[i].Kind == Short {
			e.Ends[i].R = 0
		}
		if !terms.Offsets {
			e.Ends[i].Offset = 0
		}
	}
	e.Free = terms
	return e
}
