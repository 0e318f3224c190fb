package model

import (
	"math"
	"math/cmplx"

	"github.com/linefit/linefit/internal/phasor"
)

// A TwoPort is anything reciprocal with an input and an output: a line, a part, a cascade.
type TwoPort interface {
	Chain(f float64) Chain
}

// A Chain is the response of a reciprocal two-port at one frequency: the ABCD matrix
// [A B; C D] / E. Keeping the divisor apart lets it hold any loss, and an open circuit.
type Chain struct {
	A, B, C, D, E complex128
}

// Then returns c followed by next.
func (c Chain) Then(next Chain) Chain {
	out := Chain{
		A: c.A*next.A + c.B*next.C, B: c.A*next.B + c.B*next.D,
		C: c.C*next.A + c.D*next.C, D: c.C*next.B + c.D*next.D,
		E: c.E * next.E,
	}
	if size := phasor.Norm(out.A) + phasor.Norm(out.B) + phasor.Norm(out.C) + phasor.Norm(out.D); size > 1e60 || size < 1e-60 {
		k := 1 / math.Sqrt(size)
		out = Chain{phasor.Scale(out.A, k), phasor.Scale(out.B, k), phasor.Scale(out.C, k), phasor.Scale(out.D, k), phasor.Scale(out.E, k)}
	}
	return out
}

// S returns S11, S12, S21 and S22 as power waves (Kurokawa), for reference impedances (ohm) with
// positive real parts.
func (c Chain) S(ref1, ref2 complex128) [4]complex128 {
	volts, amps := c.A*ref2+c.B, c.C*ref2+c.D
	over := 1 / (volts + amps*ref1)
	through := phasor.Scale(c.E*over, 2*math.Sqrt(real(ref1)*real(ref2)))
	return [4]complex128{
		(volts - amps*cmplx.Conj(ref1)) * over, through,
		through, (c.D*ref1 + c.B - (c.C*ref1+c.A)*cmplx.Conj(ref2)) * over,
	}
}

// Floating returns the 4 by 4 S matrix, row by row, of the two-port with neither side grounded.
// Ports 1 and 2 are the input pair, and 3 and 4 the output pair, each referred to ground through ref.
func (c Chain) Floating(ref [4]complex128) [16]complex128 {
	// No current leaves through ground, so each pair sees its two references in series.
	loop := [2]complex128{ref[0] + ref[1], ref[2] + ref[3]}
	pairs := c.S(loop[0], loop[1])
	pairs[0]--
	pairs[3]--
	var share [4]float64
	for i := range share {
		share[i] = float64(1-2*(i%2)) * math.Sqrt(real(ref[i])/real(loop[i/2]))
	}
	var s [16]complex128
	for i := range 4 {
		for j := range 4 {
			s[4*i+j] = phasor.Scale(pairs[2*(i/2)+j/2], share[i]*share[j])
		}
		s[5*i]++
	}
	return s
}

// Input returns the impedance at the input when the output is terminated by load (ohm).
// An open circuit, given or returned, is cmplx.Inf().
func (c Chain) Input(load complex128) complex128 {
	volts, amps := c.terminated(load)
	if amps == 0 {
		return cmplx.Inf()
	}
	return volts / amps
}

// Reflection returns S11 against ref when the output is terminated by load, as for Input.
func (c Chain) Reflection(load, ref complex128) complex128 {
	volts, amps := c.terminated(load)
	return (volts - amps*cmplx.Conj(ref)) / (volts + amps*ref)
}

func (c Chain) terminated(load complex128) (volts, amps complex128) {
	if cmplx.IsInf(load) {
		return c.A, c.C
	}
	return c.A*load + c.B, c.C*load + c.D
}

// A Cascade is two-ports in a row, from input to output.
type Cascade []TwoPort

// Chain returns the response of the whole at f (Hz).
func (c Cascade) Chain(f float64) Chain { return product(c, f) }

func product[T TwoPort](parts []T, f float64) Chain {
	total := Chain{A: 1, D: 1, E: 1}
	for _, part := range parts {
		total = total.Then(part.Chain(f))
	}
	return total
}
