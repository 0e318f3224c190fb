package model

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/param"
)

// stripline is a strip midway between two ground planes.
func stripline() *Model {
	return &Model{
		Name:   "stripline",
		Doc:    "centred stripline from its geometry, from DC up",
		Params: boardParams(0.65e-3, "distance between the two ground planes"),
		ZY: func(p, f []float64, z, y []complex128) {
			b := newBoard(p)
			air, metal := airImpedance(striplineAir).of(b.w, b.h, b.t), b.metal.strip(striplineAir, b.w, b.h, b.t)
			sweep(f, z, y, func(f float64) (z, y complex128) {
				return phasor.Scale(metal.at(f)+jw(f, air/C0), b.length), admittance(b.length/(air*C0), b.substrate.at(f), f)
			})
		},
		Nominal: func(p []float64) (zn, delay float64) {
			b := newBoard(p)
			index := math.Sqrt(b.substrate.epr)
			return airImpedance(striplineAir).of(b.w, b.h, b.t) / index, b.length * index / C0
		},
		Validate: func(p []float64) error {
			b := newBoard(p)
			if b.t >= b.h {
				return errors.New("t must be less than h, the distance between the ground planes")
			}
			return b.substrate.validate()
		},
		Check: checkStripline,
	}
}

// striplineAir is Wheeler's formula for a thick strip, as given in wcalc.
func striplineAir(w, h, t complex128) complex128 {
	if t != 0 {
		m := 6 * (h - t) / (3*h - t)
		thin := t / (2*h - t)
		w += t / math.Pi * (1 - 0.5*cmplx.Log(thin*thin+power(0.0796*t/(w+1.1*t), m)))
	}
	a := 4 / math.Pi * (h - t) / w
	return eta0 / (4 * math.Pi) * cmplx.Log(1+a*(2*a+cmplx.Sqrt(4*a*a+6.27)))
}

func checkStripline(p []float64, _, hi float64) []param.Warning {
	b := newBoard(p)
	warnings := b.check(hi)
	if ratio := b.w / (b.h - b.t); ratio > 10 {
		warnings = append(warnings, outOfRange(fmt.Sprintf("stripline holds for w up to 10 (h - t), and w/(h - t) is %.3g", ratio))...)
	}
	// Half a wavelength then fits across the strip and its fringes, or between the planes.
	if cutoff := C0 / (2 * max(b.w+math.Pi/4*b.h, b.h) * math.Sqrt(b.substrate.epr)); hi > cutoff {
		warnings = append(warnings, outOfRange(fmt.Sprintf(
			"above about %s this stripline also carries higher modes, which the model leaves out", param.Format(cutoff, "Hz")))...)
	}
	return warnings
}
