package model

import (
	"errors"
	"fmt"
	"math"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/param"
)

// twinlead is two round wires, of diameter d and s apart, in a uniform dielectric.
func twinlead() *Model {
	filling := func(p []float64) dielectric { return dielectric{p[2], p[3], p[7] != 0} }
	return &Model{
		Name: "twinlead",
		Doc:  "two parallel wires from their geometry, with skin and proximity effects",
		Params: []param.Param{
			positive("d", "m", 1e-3, "diameter of each wire"),
			free(positive("s", "m", 20e-3, "spacing of the wires, centre to centre")),
			free(positive("epr", "", 1, "effective relative permittivity at 1 GHz")),
			at1GHz(tandParam()),
			free(rhoParam(copper)),
			roughParam(),
			lengthParam(),
			causalParam(),
		},
		ZY: func(p, f []float64, z, y []complex128) {
			d, s, length := p[0], p[1], p[6]
			metal, insulator := conductor{p[4], mu0, p[5]}, filling(p)
			shape := math.Acosh(s/d) / math.Pi
			sweep(f, z, y, func(f float64) (z, y complex128) {
				internal := phasor.Scale(metal.pair(d, s, f), metal.roughness(f))
				return phasor.Scale(internal+jw(f, mu0*shape), length), admittance(length*eps0/shape, insulator.at(f), f)
			})
		},
		Nominal: func(p []float64) (zn, delay float64) {
			index := math.Sqrt(p[2])
			return eta0 / math.Pi * math.Acosh(p[1]/p[0]) / index, p[6] * index / C0
		},
		Validate: func(p []float64) error {
			if p[1] <= p[0] {
				return errors.New("s is measured between the wires' centres, and must be larger than d")
			}
			return filling(p).validate()
		},
		Check: func(p []float64, _, hi float64) []param.Warning {
			warnings := filling(p).check(hi)
			if from := 0.1 * C0 / (p[1] * math.Sqrt(p[2])); hi > from {
				warnings = append(warnings, outOfRange(fmt.Sprintf(
					"above %s the wires are over a tenth of a wavelength apart, and the model leaves out their radiation",
					param.Format(from, "Hz")))...)
			}
			return warnings
		},
	}
}

// pair returns the internal impedance (ohm/m) of two smooth wires that carry opposite currents.
//
// Between perfect wires the inductance is (mu/pi) (ln(s/d) + ln(1 + sqrt(1 - (d/s)^2))). Here
// (d/s)^2 is weighted by I2(m a)/I0(m a), the share of its neighbour's field that a real wire
// expels. That is exact at DC, to first order in (d/s)^2, and for a thin skin, where it multiplies
// the resistance by the known 1/sqrt(1 - (d/s)^2).
func (c conductor) pair(d, s, f float64) complex128 {
	if c.perfect() {
		return 0
	}
	wire := c.rod(d/2, f)
	admitted := phasor.Scale(phasor.Inverse(wire), 4*c.rho/(math.Pi*d*d)) // 1 - I2/I0
	near := d * d / (s * s)
	root := math.Sqrt(1 - near)
	// ln(1 + rise) is the change of that logarithm, written so that nothing cancels.
	rise := phasor.Scale(admitted*phasor.Inverse(phasor.Sqrt(complex(1-near, 0)+phasor.Scale(admitted, near))+complex(root, 0)), near/(1+root))
	change := complex(0.5*math.Log1p(2*real(rise)+phasor.Norm(rise)), math.Atan(imag(rise)/(1+real(rise))))
	return 2*wire + jw(f, c.mu/math.Pi)*change
}
