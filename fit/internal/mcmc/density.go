package mcmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/internal/simd"
)

// A density is a target with its linear elements integrated out.
//
// With r the residuals while those stay at the peak, A their columns of the Jacobian, and U'U = A'A, the
// integral is a constant times the density at their best values, where the cost is r'r - |U'^-1 A'r|^2.
type density struct {
	Target
	columns []vectors         // of A, for each part of the residuals
	root    blas64.Triangular // U
}

// vectors are some columns of one part of the residuals, each with its place in the sums.
type vectors struct {
	places []int
	values [][]float64
}

func (v *vectors) add(place int, values []float64) {
	v.places, v.values = append(v.places, place), append(v.values, values)
}

// addProducts adds to a matrix the dot product of each of its rows' vectors with each of its columns'.
func addProducts(sums []float64, stride int, rows, columns vectors, tile *simd.Tile) {
	for top := 0; top < len(rows.places); top += simd.Rights {
		for first := 0; first < len(columns.places); first += simd.Lefts {
			tile.Fill(columns.values[first:], rows.values[top:], len(rows.values[0]))
			for j, row := range rows.places[top:min(top+simd.Rights, len(rows.places))] {
				sum := sums[row*stride:]
				for i, column := range columns.places[first:min(first+simd.Lefts, len(columns.places))] {
					sum[column] += tile[j][i]
				}
			}
		}
	}
}

func newDensity(t Target) (d *density, err error) {
	d = &density{Target: t}
	first, normal, tile := len(t.Peak)-t.Linear, make([]float64, t.Linear*t.Linear), new(simd.Tile)
	t.Problem.Walk(t.Peak, 0, true, func(b *lsq.Block, _ []float64, elements []int) {
		var own vectors
		for _, j := range elements {
			if j >= first {
				own.add(j-first, slices.Clone(b.Column(j)))
			}
		}
		addProducts(normal, t.Linear, own, own, tile)
		d.columns = append(d.columns, own)
	})
	if t.Linear > 0 {
		d.root, err = factorize(mat.NewSymDense(t.Linear, normal))
	}
	return d, err
}

// linearise returns the gradient of cost / (2 Variance) at x, and Gauss and Newton's matrix of its curvature.
// Each product of two vectors loses the part that the linear elements can take up.
func (d *density) linearise(x []float64, worker int) (gradient []float64, precision *mat.SymDense) {
	// The residuals ride along as column n. A pull is A' times a column.
	n, part, tile := len(x), 0, new(simd.Tile)
	products, pulls := make([]float64, (n+1)*(n+1)), make([]float64, (n+1)*d.Linear)
	var own vectors
	d.Problem.Walk(slices.Concat(x, d.Peak[n:]), worker, true, func(b *lsq.Block, r []float64, elements []int) {
		own = vectors{own.places[:0], own.values[:0]}
		for _, j := range elements {
			if j < n {
				own.add(j, b.Column(j))
			}
		}
		own.add(n, r)
		addProducts(products, n+1, own, own, tile)
		addProducts(pulls, d.Linear, own, d.columns[part], tile)
		part++
	})
	pull := func(j int) []float64 { return pulls[j*d.Linear:][:d.Linear] }
	left := func(j, k int) float64 { return (products[j*(n+1)+k] - floats.Dot(pull(j), pull(k))) / d.Variance }
	gradient, precision = make([]float64, n), mat.NewSymDense(n, nil)
	d.whiten(pull(n))
	for j := range n {
		d.whiten(pull(j))
		gradient[j] = left(j, n)
		for k := range j + 1 {
			precision.SetSym(k, j, left(j, k))
		}
	}
	return gradient, precision
}

// whiten replaces v by U'^-1 v.
func (d *density) whiten(v []float64) {
	if len(v) > 0 {
		blas64.Trsv(blas.Trans, d.root, vector(v))
	}
}

// log returns ln of the density at x, but for a constant. It is -Inf wherever it is not finite.
func (d *density) log(x []float64, worker int) float64 {
	var cost float64
	pull, part, tile := make([]float64, d.Linear), 0, new(simd.Tile)
	residuals := vectors{[]int{0}, make([][]float64, 1)}
	d.Problem.Walk(slices.Concat(x, d.Peak[len(x):]), worker, false, func(_ *lsq.Block, r []float64, _ []int) {
		cost += floats.Dot(r, r)
		residuals.values[0] = r
		addProducts(pull, 0, residuals, d.columns[part], tile)
		part++
	})
	d.whiten(pull)
	log := -(cost - floats.Dot(pull, pull)) / (2 * d.Variance)
	if d.LogVolume != nil {
		log += d.LogVolume(x)
	}
	if !(log < math.Inf(1)) {
		return math.Inf(-1)
	}
	return log
}
