// Gen writes the assembly of package simd. It is a module of its own, so that users of linefit do
// not depend on avo. Run it with "go generate" in the folder above.
package main

import (
	"strings"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	moves()
	arithmetic()
	sqrt()
	exp()
	leastNorm()
	butterfly()
	tile()
	addRows()
	build.Generate()
}

// declare begins a function, as ../avx2_amd64.go declares it. Go vet checks that the two agree.
func declare(name, signature string) {
	build.TEXT(name, build.NOSPLIT, strings.NewReplacer("Row", "[128]float64", "Tile", "[3][4]float64").Replace(signature))
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}
