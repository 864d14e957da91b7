package setting

import (
	"strconv"

	"github.com/robustport/robustport/internal/option"
)

var currencies = Subject{"Currencies and instruments", []Row{
	{
		Name: "currency", Stage: Selecting, Scope: Inspecting, Compare: CompareAsRisk,
		Help: "the account's currency, a `CODE` such as USD",
	},
	{
		Name: "instruments", Stage: Selecting, Scope: Inspecting, Path: AlwaysPath, Compare: CompareAsRisk,
		Help: "`FILE` of asset,currency,multiplier,lot_size",
	},
	{
		Name: "fx", Stage: Selecting, Scope: Inspecting, Path: AlwaysPath, Hash: HashNever, Compare: CompareAsRisk,
		Help: "`FILE` of dated exchange rates, in columns such as USDJPY; may be repeated",
	},
	{
		Name: "max-age", Stage: Trading, Scope: Inspecting, Hash: HashNever,
		Default: strconv.Itoa(option.DefaultMaxAge),
		Help:    "a rate holds for `N` days, and the data of a rebalance may end so long before its date",
	},
}}
