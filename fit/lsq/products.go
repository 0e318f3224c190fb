package lsq

import (
	"slices"

	"github.com/linefit/linefit/internal/simd"
)

// addProducts adds a block's share of J'r and J'J. The residuals ride along as a last column.
func (p *point) addProducts(b *Block) {
	slices.Sort(b.used)
	b.vectors = b.vectors[:0]
	for _, j := range b.used {
		b.vectors = append(b.vectors, b.columns[j])
	}
	b.vectors = append(b.vectors, b.residuals)

	n, used := len(p.x), b.used
	var tile simd.Tile
	for top := 0; top < len(used); top += simd.Rights {
		rows := used[top:min(top+simd.Rights, len(used))]
		for first := top; first <= len(used); first += simd.Lefts {
			tile.Fill(b.vectors[first:], b.vectors[top:], len(b.residuals))
			columns := used[first:min(first+simd.Lefts, len(used))]
			for a, j := range rows {
				row := p.normal[j*n : (j+1)*n]
				for i, k := range columns {
					if k >= j {
						row[k] += tile[a][i]
					}
				}
				if len(columns) < simd.Lefts {
					p.grad[j] += tile[a][len(columns)]
				}
			}
		}
	}
}
