package lsq

import (
	"gonum.org/v1/gonum/floats"

	"github.com/linefit/linefit/internal/simd"
)

// add adds a block's share of r'r, and of J'r and J'J if they are wanted.
func (p *point) add(b *Block) {
	p.cost += floats.Dot(b.residuals, b.residuals)
	if p.count += len(b.residuals); b.Jacobian {
		p.addProducts(b)
	}
}

// addProducts adds those of J'r and J'J. The residuals ride along as a last column.
func (p *point) addProducts(b *Block) {
	n, used, tile := len(p.x), b.used, &b.tile
	b.vectors = append(append(b.vectors[:0], b.columns...), b.residuals)
	for top := 0; top < len(used); top += simd.Rights {
		rows := used[top:min(top+simd.Rights, len(used))]
		for first := top; first <= len(used); first += simd.Lefts {
			tile.Fill(b.vectors[first:], b.vectors[top:], len(b.residuals))
			columns := used[first:min(first+simd.Lefts, len(used))]
			for a, j := range rows {
				for i := max(top+a-first, 0); i < len(columns); i++ {
					k := columns[i]
					p.normal[min(j, k)*n+max(j, k)] += tile[a][i]
				}
				if len(columns) < simd.Lefts {
					p.grad[j] += tile[a][len(columns)]
				}
			}
		}
	}
}
