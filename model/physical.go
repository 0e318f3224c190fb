package model

import (
	"math"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/units"
	"github.com/linefit/linefit/param"
)

// physical is ParamRF's PhysicalLine.
func physical() *Model {
	return &Model{
		Name: "physical",
		Doc:  "impedance, permittivity, conductor loss and loss tangent; no skin-effect inductance",
		Params: []param.Param{
			znParam(),
			eprParam(1),
			free(loss("A", "dB/m", 1e-5, "conductor loss at fA; grows as sqrt(f)")),
			constant(positive("fA", "Hz", 1, "frequency at which A holds")),
			tandParam(),
			lengthParam(),
		},
		ZY: func(p, f []float64, z, y []complex128) {
			zn, index, a, fA, tand, length := p[0], math.Sqrt(p[1]), p[2], p[3], p[4], p[5]
			for i, f := range f {
				conductor := a * math.Sqrt(f/fA) / units.DBPerNeper
				dielectric := math.Pi * f * index / C0 * tand
				z[i], y[i] = attenuated(zn, index, conductor, dielectric, length, f)
			}
		},
	}
}

// attenuated returns Z and Y of a line from its conductor and dielectric losses in nepers per metre
// and its refractive index.
func attenuated(zn, index, conductor, dielectric, length, f float64) (z, y complex128) {
	beta := 2 * math.Pi * f * index / C0
	return phasor.Scale(complex(2*conductor, beta), length*zn), phasor.Scale(complex(2*dielectric, beta), length/zn)
}
