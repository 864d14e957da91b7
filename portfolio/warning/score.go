package warning

// Codes of warnings about stored promises whose horizon has ended.
const (
	PromisesBroken Code = "promises-broken" // more were broken than promised
	NotScored      Code = "not-scored"      // the data cannot judge a promise
	StoodStill     Code = "stood-still"     // an asset's values stopped within the horizon
)
