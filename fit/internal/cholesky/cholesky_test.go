package cholesky

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// positive returns J'J for a random J.
func positive(random *rand.Rand, n int) *mat.SymDense {
	j, a := mat.NewDense(n, 2*n+3, nil), mat.NewSymDense(n, nil)
	j.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, j)
	a.SymOuterK(1, j)
	return a
}

func TestAgainstGonum(t *testing.T) {
	random, f := rand.New(rand.NewPCG(1, 2)), new(Factor)
	for _, n := range []int{1, 2, 5, 16, 17, 31, 32, 33, 49, 64, 100, 3} {
		a := positive(random, n)
		var theirs mat.Cholesky
		var inverse mat.SymDense
		if !theirs.Factorize(a) || theirs.InverseTo(&inverse) != nil {
			t.Fatal("gonum cannot invert the matrix")
		}
		space := f.Matrix(n)
		for at, v := range a.RawSymmetric().Data {
			if space[at] = v; at%n < at/n {
				space[at] = math.NaN() // below the diagonal
			}
		}
		if !f.Factorize() || math.Abs(f.LogDet()-theirs.LogDet()) > 1e-10 {
			t.Fatalf("%d unknowns: ln det is %g, want %g", n, f.LogDet(), theirs.LogDet())
		}
		ours, last := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
		last.SetVec(n-1, 1)
		last.SetVec(0, last.AtVec(0)+2)
		var want mat.VecDense
		want.MulVec(&inverse, last)
		f.Inverse(ours.RawSymmetric().Data)
		f.Solve(last.RawVector().Data)
		if !mat.EqualApprox(ours, &inverse, 1e-12) || !mat.EqualApprox(last, &want, 1e-12) {
			t.Errorf("%d unknowns: the inverse or the solution differs from gonum's", n)
		}
	}
}

func TestWhatIsNotPositiveIsRefused(t *testing.T) {
	for _, a := range [][]float64{{1, 2, 2, 1}, {1, 1, 1, 1}, {0, 0, 0, 1}, {1, math.NaN(), 0, 1}} {
		var f Factor
		if copy(f.Matrix(2), a); f.Factorize() {
			t.Errorf("%v was factored", a)
		}
	}
}

func BenchmarkInverse(b *testing.B) {
	for _, n := range []int{20, 100, 500} {
		a, inverse := positive(rand.New(rand.NewPCG(1, 2)), n), mat.NewSymDense(n, nil)
		b.Run(fmt.Sprint(n, "/own"), func(b *testing.B) {
			var f Factor
			for b.Loop() {
				copy(f.Matrix(n), a.RawSymmetric().Data)
				f.Factorize()
				f.Inverse(inverse.RawSymmetric().Data)
			}
		})
		b.Run(fmt.Sprint(n, "/gonum"), func(b *testing.B) {
			var f mat.Cholesky
			for b.Loop() {
				if !f.Factorize(a) || f.InverseTo(inverse) != nil {
					b.Fatal("not inverted")
				}
			}
		})
	}
}
