package model

import (
	"math"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/param"
)

// wideband has the series impedance of ac6la, with vf = 1/sqrt(epr), and a causal dielectric.
func wideband() *Model {
	return &Model{
		Name: "wideband",
		Doc:  "any line, with no geometry: AC6LA's conductor and a causal dielectric",
		Params: []param.Param{
			znParam(),
			free(positive("epr", "", 2.3, "effective relative permittivity at 1 GHz")),
			at1GHz(tandParam()),
			k0Param(),
			k1Param(),
			lengthParam(),
		},
		ZY:          func(p, f []float64, z, y []complex128) { widebandLine(p, f, z, y, nil, nil) },
		Derivatives: widebandLine,
		Nominal:     func(p []float64) (zn, delay float64) { return p[0], p[5] * math.Sqrt(p[1]) / C0 },
		Validate:    func(p []float64) error { return dielectric{p[1], p[2], true}.validate() },
		Check:       func(p []float64, _, hi float64) []param.Warning { return dielectric{p[1], p[2], true}.check(hi) },
	}
}

func widebandLine(p, f []float64, z, y []complex128, dz, dy [][]complex128) {
	zn, epr, tand, k0, k1, length := p[0], p[1], p[2], p[3], p[4], p[5]
	vf := 1 / math.Sqrt(epr)

	// ac6la gives Z and its derivatives; a dielectric without loss gives the rest of Y.
	var wantZ, wantY [6][]complex128
	for k := range dz {
		place := [...]int{0, 1, 4, 2, 3, 5}[k] // tand stands in for k2
		wantZ[place], wantY[place] = dz[k], dy[k]
	}
	ac6laLine([]float64{zn, vf, k0, k1, 0, length}, f, z, y, wantZ[:], wantY[:])

	for i, f := range f {
		perTand := y[i] * relaxation(f)
		y[i] += phasor.Scale(perTand, tand)
		if wantY[0] != nil {
			dy[0][i] = phasor.Scale(y[i], -1/zn)
		}
		if wantY[1] != nil {
			dz[1][i], dy[1][i] = phasor.Scale(dz[1][i], -0.5*vf/epr), phasor.Scale(y[i], 0.5/epr)
		}
		if wantY[4] != nil {
			dy[2][i] = perTand
		}
		if wantY[5] != nil {
			dy[5][i] = phasor.Scale(y[i], 1/length)
		}
	}
}
