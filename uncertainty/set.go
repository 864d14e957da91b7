package uncertainty

// Kind names the shape of an uncertainty set.
type Kind string

// The shapes. The zero value means Ellipsoid.
const (
	Ellipsoid Kind = "ellipsoid"
	Position  Kind = "position"
	Box       Kind = "box"
	Budget    Kind = "budget"
)

// Set describes the family of sets Y(w) around an estimate, one for each θ.
type Set struct {
	Kind Kind
	// Kappa and Anchor are for Position: the radius is θ (1 + Kappa ‖w - Anchor‖²).
	// A nil Anchor means equal weights.
	Kappa  float64
	Anchor []float64
	// Gamma is for Budget: how many assets may take their worst return at once.
	Gamma float64
}
