package report

import (
	"fmt"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/robustport/robustport/portfolio"
)

// provenance is what it takes to reproduce a run.
type provenance struct {
	Data, Settings []fact
	// Command has the words of a command line, quoted for a shell.
	Command []string
}

func newProvenance(run *portfolio.Run) provenance {
	p := provenance{Data: dataFacts(run), Settings: settingFacts(run.Settings)}
	words := []string{"robustport", run.Command}
	if run.Command == "rebalance" {
		// Its settings come from the portfolio's entry in the config file.
		words = append(words, quote(run.Portfolio))
	} else {
		for _, path := range run.Settings.Data {
			words = append(words, quote(path))
		}
		for _, s := range p.Settings {
			words = append(words, "--"+s.Label+"="+quote(s.Value))
		}
		words = append(words, "--portfolio="+quote(run.Portfolio))
	}
	words = append(words, "--as-of="+date(run.AsOf))
	p.Command = words
	return p
}

func dataFacts(run *portfolio.Run) []fact {
	in := run.Input
	facts := []fact{
		{"Files", strings.Join(run.Settings.Data, ", ")},
		{"Read as", strings.TrimSpace(in.Frequency + " " + in.Kind)},
	}
	if in.Observations > 0 {
		used := strconv.Itoa(in.Observations)
		if !in.First.IsZero() {
			used += ", from " + date(in.First) + " to " + date(in.Last)
		}
		facts = append(facts, fact{"Returns used", used}, fact{"Horizon", horizon(in)})
	}
	facts = append(facts, fact{"SHA-256", in.Hash}, fact{"Version", "robustport " + run.Version})
	if !run.CreatedAt.IsZero() {
		facts = append(facts, fact{"Stored", run.CreatedAt.UTC().Format("2006-01-02 15:04 UTC")})
	}
	return facts
}

// settingFacts lists the settings that are in force, under their flags' names.
// It follows the JSON tags, so a new setting appears without a change here.
func settingFacts(s portfolio.Settings) []fact {
	var facts []fact
	for field, value := range reflect.ValueOf(s).Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		inForce := !value.IsZero()
		switch name {
		case "data", "-":
			inForce = false
		case "kappa": // Its default is not 0.
			inForce = s.Set == "position"
		case "anchor":
			inForce = inForce && s.Set == "position"
		case "theta":
			inForce = inForce && len(s.Confidence) == 0
		}
		if inForce {
			facts = append(facts, fact{name, settingText(value)})
		}
	}
	return facts
}

func settingText(value reflect.Value) string {
	value = reflect.Indirect(value)
	if value.CanFloat() {
		return strconv.FormatFloat(value.Float(), 'f', -1, 64)
	}
	if value.Kind() != reflect.Slice {
		return fmt.Sprint(value)
	}
	items := make([]string, value.Len())
	for i := range items {
		items[i] = settingText(value.Index(i))
	}
	return strings.Join(items, ",")
}

// quote makes text one word for a POSIX shell.
func quote(text string) string {
	if plain, _ := regexp.MatchString(`^[\w.,:/+-]+$`, text); plain {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
