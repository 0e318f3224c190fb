package model

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/param"
)

// microstripWideband has Hammerstad and Jensen's static line and Kirschning and Jansen's dispersion,
// as given in scikit-rf's MLine. They are recast in the filling factor q = (eeff - 1) / (epr - 1),
// which stays defined in air and carries the substrate's loss over to the line.
func microstripWideband() *Model {
	return &Model{
		Name:   "microstrip-wideband",
		Doc:    "microstrip with thickness, dispersion and roughness, from DC up",
		Params: boardParams(3e-3, "height of the substrate"),
		ZY:     microstripLine,
		Nominal: func(p []float64) (zn, delay float64) {
			b := newBoard(p)
			air := airImpedance(microstripAir).of(b.w, b.h, b.t)
			index := math.Sqrt(1 + b.filling(air, b.fringeEpr())*(b.substrate.epr-1))
			return air / index, b.length * index / C0
		},
		Validate: func(p []float64) error { return newBoard(p).substrate.validate() },
		Check:    checkMicrostrip,
	}
}

func microstripLine(p, f []float64, z, y []complex128) {
	b := newBoard(p)
	air, metal := airImpedance(microstripAir).of(b.w, b.h, b.t), b.metal.strip(microstripAir, b.w, b.h, b.t)
	epr := b.fringeEpr()
	dispersion := newDispersion(b.w/b.h, epr)

	// The static filling factor follows the substrate's permittivity e over frequency. It does so
	// weakly, and very nearly in a straight line against 1/(e + 1).
	q1 := b.filling(air, epr)
	slope := (b.filling(air, 1.02*epr) - q1) / (1/(1.02*epr+1) - 1/(epr+1))

	sweep(f, z, y, func(f float64) (z, y complex128) {
		eps := b.substrate.at(f)
		e := max(real(eps), 1e-3)
		static := min(q1+slope*(1/(e+1)-1/(epr+1)), 1)
		q, rise := dispersion.at(f*b.h*1e-6, e, static)
		inductance := air / C0 * rise
		return phasor.Scale(metal.at(f)+jw(f, inductance), b.length), admittance(b.length/(inductance*C0*C0), 1+phasor.Scale(eps-1, q), f)
	})
}

// fringeEpr returns the permittivity that shapes the field. The formulas for that end at 1, and a
// fit may pass below it.
func (b board) fringeEpr() float64 { return max(b.substrate.epr, 1.001) }

// thinAir returns the impedance in vacuum of a strip of no thickness and w/h = u.
func thinAir(u complex128) complex128 {
	f := 6 + (2*math.Pi-6)*cmplx.Exp(-power(30.666/u, 0.7528))
	return eta0 / (2 * math.Pi) * cmplx.Log(f/u+cmplx.Sqrt(1+4/(u*u)))
}

// widening returns what a thickness of t heights adds to w/h = u, in vacuum.
func widening(u, t complex128) complex128 {
	if t == 0 {
		return 0
	}
	narrowness := tanh(cmplx.Sqrt(6.517 * u))
	return t / math.Pi * cmplx.Log(1+4*math.E/t*narrowness*narrowness)
}

func microstripAir(w, h, t complex128) complex128 { return thinAir(w/h + widening(w/h, t/h)) }

// filling returns the static filling factor on a substrate of epr > 1, given the impedance in vacuum.
func (b board) filling(air, epr float64) float64 {
	u := b.w / b.h
	u += real(widening(complex(u, 0), complex(b.t/b.h, 0))) * (1 + 1/math.Cosh(math.Sqrt(epr-1))) / 2
	u2 := u * u
	byWidth := 1 + math.Log((u2*u2+u2/(52*52))/(u2*u2+0.432))/49 + math.Log1p(u2*u/(18.1*18.1*18.1))/18.7
	byEpr := 0.564 * math.Pow((epr-0.9)/(epr+3), 0.053)
	thin := (epr+1)/2 + (epr-1)/2*math.Pow(1+10/u, -max(byWidth, 0)*byEpr)
	thickness := air / real(thinAir(complex(u, 0)))
	return (thin*thickness*thickness - 1) / (epr - 1)
}

func checkMicrostrip(p []float64, _, hi float64) []param.Warning {
	b := newBoard(p)
	warnings := b.check(hi)
	beyond := func(limit, found string) {
		warnings = append(warnings, outOfRange("microstrip-wideband holds "+limit+", and "+found)...)
	}
	if u := b.w / b.h; u < 0.1 || u > 100 {
		beyond("for w/h from 0.1 to 100", fmt.Sprintf("w/h is %.3g", u))
	}
	if b.t > min(b.w, b.h) {
		beyond("for a strip thinner than w and h", "t is "+param.Format(b.t, "m"))
	}
	if b.substrate.epr > 20 {
		beyond("for epr up to 20", fmt.Sprintf("epr is %.4g", b.substrate.epr))
	}
	if top := 0.13 * C0 / b.h; hi > top {
		beyond("while h is under 0.13 wavelengths", "here that ends at "+param.Format(top, "Hz"))
	}
	return warnings
}
