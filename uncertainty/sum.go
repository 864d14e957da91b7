package uncertainty

import (
	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/kernel"
)

// Sum returns the sum of one or more losses on the same free assets.
func Sum(losses ...Loss) Loss {
	if len(losses) == 1 {
		return losses[0]
	}
	return &sumLoss{parts: losses}
}

type sumLoss struct {
	parts []Loss
	grad  []float64 // of one part
}

func (l *sumLoss) Size() int {
	size := 0
	for _, part := range l.parts {
		size += part.Size()
	}
	return size
}

func (l *sumLoss) Value(z []float64, tau float64) (float64, error) {
	total := 0.0
	for _, part := range l.parts {
		value, err := part.Value(z, tau)
		if err != nil {
			return 0, err
		}
		total += value
	}
	return total, nil
}

func (l *sumLoss) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	l.grad = resized(l.grad, len(grad))
	clear(grad)
	for _, part := range l.parts {
		if err := part.Derivatives(l.grad, h, weight); err != nil {
			return err
		}
		kernel.Axpy(1, l.grad, grad)
	}
	return nil
}

func (l *sumLoss) Step(dz []float64, alpha float64) (clipped float64) {
	for _, part := range l.parts {
		if stepper, ok := part.(gsipcore.Stepper); ok {
			clipped += stepper.Step(dz, alpha)
		}
	}
	return clipped
}

func (l *sumLoss) Tangent(slope []float64) (intercept float64) {
	return l.addTangents(slope, Loss.Tangent)
}

func (l *sumLoss) KinkedTangent(slope, size []float64) (intercept float64) {
	return l.addTangents(slope, func(part Loss, own []float64) float64 {
		if kinked, ok := part.(Kinked); ok {
			return kinked.KinkedTangent(own, size)
		}
		return part.Tangent(own)
	})
}

func (l *sumLoss) addTangents(slope []float64, tangent func(part Loss, slope []float64) float64) (intercept float64) {
	clear(slope)
	own := make([]float64, len(slope))
	for _, part := range l.parts {
		intercept += tangent(part, own)
		kernel.Axpy(1, own, slope)
	}
	return intercept
}
