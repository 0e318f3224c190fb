package simd

// The size of a tile.
const (
	Lefts  = 4
	Rights = 3
)

// A Tile holds at [j][i] the dot product of right vector j and left vector i. Each vector is loaded once for
// several products, which one product at a time cannot do.
type Tile [Rights][Lefts]float64

// Fill computes the products of the first n elements of the leading vectors of left and right:
// as many as the tile has room for. Where there are fewer, the rest of the tile means nothing.
func (t *Tile) Fill(left, right [][]float64, n int) {
	use.tile(t, left[:min(len(left), Lefts)], right[:min(len(right), Rights)], n)
}

// Strip is the length of y for which AddRows is fastest.
const Strip = 32

// AddRows adds to y the sum over i of x[i] a[i stride:], which is BLAS's GEMV with a transposed.
func AddRows(y, x, a []float64, stride int) {
	if len(x) > 0 && len(y) > 0 {
		use.addRows(y, x, a[:(len(x)-1)*stride+len(y)], stride)
	}
}
