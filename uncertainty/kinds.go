package uncertainty

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/fault"
)

// Kind names the shape of an uncertainty set.
type Kind string

// The shapes. The zero value means Ellipsoid.
const (
	Ellipsoid Kind = "ellipsoid"
	Position  Kind = "position"
	Box       Kind = "box"
	Budget    Kind = "budget"
	CVaR      Kind = "cvar"
)

// Family describes the sets of one [Kind].
type Family struct {
	Kind Kind
	// Help says in a few words what the set guards against.
	Help       string
	Parameters []Parameter
	// Polyhedral is set if the loss is piecewise linear in the weights, and
	// NeedsHistory if the estimate must come from [FromReturns].
	Polyhedral, NeedsHistory bool
	// Unit is what θ counts, if not standard deviations.
	Unit string

	shape shape
}

// Parameter is a field of [Set] that only some kinds use.
type Parameter struct {
	// Name is that of its flag, and Label precedes its value in a set's description.
	Name, Label string
	// Help has the name of the value in backquotes.
	Help string
}

// shape is the mathematics of one kind of set.
type shape interface {
	// validate checks the set's own parameters.
	validate(s Set, assets int) error
	// convex reports whether the loss is, which the proof of a bound rests on.
	convex(s Set) bool
	// worst solves the inner problem exactly, and loss smooths it.
	worst(s Set, e *Estimate, w []float64, theta float64) Outcome
	loss(s Set, e *Estimate, theta float64, on Subspace) Loss
}

var families = []Family{
	{
		Kind: Ellipsoid, shape: ellipsoid{},
		Help: "θ standard deviations of the portfolio's return",
	},
	{
		Kind: Position, shape: position{},
		Help: "the same, and more the further the weights are from an anchor",
		Parameters: []Parameter{
			{"kappa", "κ =", "the radius is θ (1 + `K` × squared distance from the anchor)"},
			{"anchor", "anchor", "equal, holdings, or a `FILE` of asset,weight"},
		},
	},
	{
		Kind: Box, shape: budget{unlimited: true}, Polyhedral: true,
		Help: "every asset falls by θ standard deviations at once",
	},
	{
		Kind: Budget, shape: budget{}, Polyhedral: true,
		Help:       "only Γ assets do",
		Parameters: []Parameter{{"gamma", "Γ =", "how many assets, `G`, may take their worst return at once"}},
	},
	{
		Kind: CVaR, shape: cvar{}, Polyhedral: true, NeedsHistory: true,
		Unit:       "mean shortfalls of the worst rows",
		Help:       "θ times the mean shortfall of the history's worst rows",
		Parameters: []Parameter{{"tail", "α =", "the worst rows are the share `A` of all"}},
	},
}

// Families lists every kind of set, the default first.
func Families() []Family { return slices.Clone(families) }

// Names lists their kinds.
func Names() []string {
	var names []string
	for _, f := range families {
		names = append(names, string(f.Kind))
	}
	return names
}

// Family describes the kind. An unknown kind is an error.
func (k Kind) Family() (Family, error) {
	for _, f := range families {
		if f.Kind == k || k == "" {
			return f, nil
		}
	}
	names := Names()
	last := len(names) - 1
	return Family{}, fault.Inputf("unknown set %q: use %s or %s", k, strings.Join(names[:last], ", "), names[last])
}
