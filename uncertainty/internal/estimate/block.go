package estimate

import (
	"slices"
	"sync"
)

// largestKept is the most assets in a block that is kept for the next solve. Beyond
// it, gathering costs little beside a factorisation, and keeping costs much memory.
const largestKept = 1000

// block is a dense S over some of its assets. It never changes.
type block struct {
	assets []int
	values []float64
}

// recentBlocks serves solves that follow one another, or run side by side, on the
// same working set. Unlike memo.Recent it does not grow with the cores, as a block
// may take 8 MB and a backtest has many covariances.
type recentBlocks struct {
	sync.Mutex
	kept [4]block
	next int
}

// Block returns a dense S over the assets at some rising positions.
func Block(c *Covariance, assets []int) []float64 {
	n := len(assets)
	if n == c.n {
		return c.dense
	}
	if values := c.blocks.find(assets); values != nil {
		return values
	}
	values := make([]float64, n*n)
	for k, i := range assets {
		from, to := c.dense[i*c.n:(i+1)*c.n], values[k*n:(k+1)*n]
		for l, j := range assets {
			to[l] = from[j]
		}
	}
	if n <= largestKept {
		c.blocks.keep(block{slices.Clone(assets), values})
	}
	return values
}

func (r *recentBlocks) find(assets []int) []float64 {
	r.Lock()
	defer r.Unlock()
	for _, b := range r.kept {
		if slices.Equal(b.assets, assets) {
			return b.values
		}
	}
	return nil
}

func (r *recentBlocks) keep(b block) {
	r.Lock()
	defer r.Unlock()
	r.kept[r.next], r.next = b, (r.next+1)%len(r.kept)
}
