package setting

import "github.com/robustport/robustport/internal/option"

// Row describes one setting. Name, Help and Stage are required, and the zero value of
// every other field suits a plain number or word.
type Row struct {
	// Name is the flag, the config key and the field's JSON key.
	Name string
	// Help has the name of the value in backquotes.
	Help string
	// Common settings are those that most people need. The help lists them first.
	Common bool
	// Scope says which commands take it.
	Scope Scope

	// Default is the value that holds unless one is given, as it would be typed. It
	// is empty if there is none, or if it depends on other settings.
	Default string
	// Stored puts the default in the field, and so in every stored run and fingerprint.
	// It is only for settings that have always been stored so.
	Stored bool

	// Words are the values allowed, or with a Path those that are allowed beside a file.
	Words option.Choice
	// Check, unless nil, refuses text that is not a value.
	Check func(text string) error
	// Fraction is the JSON key of a second field, for a setting whose own field is an int. That
	// one takes a value that is no whole number.
	Fraction string
	// NotNegative refuses a number below 0.
	NotNegative bool
	// Path says when the value names a file.
	Path PathRule

	// Stage is the first step of a job that depends on the setting.
	Stage Stage
	// Hash says how the setting enters the fingerprint of a night.
	Hash HashRule
	// Compare says how it sets one run apart from another.
	Compare CompareRule
}

// Subject is a heading of the help, with its settings.
type Subject struct {
	Title string
	Rows  []Row
}

// Scope is a set of commands.
type Scope int

const (
	// Modelling is every command that states a model.
	Modelling Scope = iota
	// Inspecting is those, and inspect.
	Inspecting
	// Backtesting is backtest alone.
	Backtesting
	// Rebalancing is rebalance alone.
	Rebalancing
	// Maintaining is backtest and rebalance, which keep a portfolio from one trade to the next.
	Maintaining
	// Arguments is for the data, which are a command's arguments and have no flag.
	Arguments
)

// PathRule says when a setting's text names a file. A table written inline may stand
// wherever a file may.
type PathRule int

const (
	// NoPath never names a file.
	NoPath PathRule = iota
	// AlwaysPath names a file, unless it is one of the row's words.
	AlwaysPath
	// WordOrPath is the same, but a file that bears a word's name wins over the word.
	WordOrPath
	// NameOrPath is a word or a name, unless a file bears it or it is written as only a path is.
	NameOrPath
)

// Stage is a step of a job. What is cached at one stage is keyed by the settings of
// that stage and of all earlier ones, so if in doubt choose the earlier.
type Stage int

const (
	// Reading turns files into data.
	Reading Stage = iota + 1
	// Selecting takes a window of returns from the data.
	Selecting
	// Estimating gives the covariance and the sample's mean.
	Estimating
	// Promising states the forecasts, the set and the mandate, and makes the record behind a breach rate.
	Promising
	// Trading starts from one account's holdings. No record depends on it.
	Trading
)

// HashRule says how a setting enters the fingerprint by which a rerun of a night is recognised.
type HashRule int

const (
	// HashAsGiven counts the value, or the bytes of a file.
	HashAsGiven HashRule = iota
	// HashAsRead counts a word as given, but leaves a file to the nightly job, which
	// hashes the numbers that were read from it.
	HashAsRead
	// HashNever is for a setting that changes no order, or whose whole effect is seen in the returns.
	HashNever
)

// CompareRule says how a setting sets one run apart from another.
type CompareRule int

const (
	// CompareAsGiven compares the values.
	CompareAsGiven CompareRule = iota
	// CompareAsRisk does too, and runs that differ in it give the same weights different volatilities.
	CompareAsRisk
	// CompareByOutcome leaves it to what came of it, such as the dates that were used.
	CompareByOutcome
)
