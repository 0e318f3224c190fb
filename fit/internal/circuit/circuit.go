// Package circuit is the forward model of every fit: stages in a row, what ends them, their
// S-parameters and derivatives, and the least-squares problem that these make with a measurement.
package circuit

import (
	"math"
	"math/cmplx"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/param"
)

// An End is what follows the last stage: port 2, or a load.
type End struct {
	Thru bool
	Load complex128 // ohm; cmplx.Inf() for an open
}

// The ideal ends.
var (
	Thru  = End{Thru: true}
	Open  = End{Load: complex(math.Inf(1), math.Inf(1))}
	Short = End{}
)

// state returns a voltage and a current that the end allows.
func (e End) state(ref float64) (volts, amps complex128) {
	switch {
	case e.Thru:
		return complex(ref, 0), 1
	case cmplx.IsInf(e.Load):
		return 1, 0
	}
	return e.Load, 1
}

// A Circuit is what one sweep measured.
type Circuit struct {
	Ref    [2]float64 // ohm, of the ports
	Stages []Stage    // from port 1
	End    End

	Inverted    bool         // the wires are crossed, which turns the transmission by half a cycle
	Phase, Gain *param.Param // constant errors of the transmission, in degrees and decibels; either may be nil
}

// Params returns the parameters on which the response depends.
func (c *Circuit) Params() (all param.Set) {
	for _, stage := range c.Stages {
		all = append(all, stage.Params()...)
	}
	for _, p := range []*param.Param{c.Phase, c.Gain} {
		if p != nil && c.End.Thru {
			all = append(all, p)
		}
	}
	return all
}

// A Response is S of each kind, at some frequencies. A circuit that ends in a load has only its Input.
type Response [sweep.Kinds][]complex128

func (c *Circuit) newResponse(points int) (s Response) {
	for kind := range s {
		if c.End.Thru || kind == int(sweep.Input) {
			s[kind] = make([]complex128, points)
		}
	}
	return s
}

// Response returns S at the given frequencies, for the parameters' present values.
func (c *Circuit) Response(freq []float64) Response {
	s, _ := c.Sensitivities(freq, nil)
	return s
}

// Sensitivities returns the response, and its derivative by each of some parameters of the stages.
func (c *Circuit) Sensitivities(freq []float64, by param.Set) (s Response, slopes []Response) {
	s = c.newResponse(len(freq))
	for range by {
		slopes = append(slopes, c.newResponse(len(freq)))
	}
	k := getKernel()
	defer k.release()
	plan, x := newPlan(c, by), Coordinates(by)
	for from := 0; from < len(freq); from += BlockSize {
		f := freq[from:min(from+BlockSize, len(freq))]
		k.respond(plan, x, f, len(by) > 0)
		for kind := range sweep.Kinds {
			if s[kind] == nil {
				continue
			}
			k.s[kind].Store(s[kind][from:])
			k.differentiate(plan, x, kind, func(j int, slope float64, change *row) {
				sum := slopes[j][kind][from:]
				k.Row().Load(sum).AddScaled(slope, change).Store(sum)
				k.Used--
			})
		}
	}
	return s, slopes
}
