package setting

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
)

func TestCellsKeepTheirSpellingAndTheirOrder(t *testing.T) {
	want := [][]string{{"name", "max", "min"}, {"0700", "1e-3", ""}, {`a "b", c`, "", "-0.10"}}
	for _, text := range []string{
		`[{"name": "0700", "max": 1e-3}, {"min": -0.10, "name": "a \"b\", c", "max": null}]`,
		` [ ["name", "max", "min"], ["0700", 1e-3, null], ["a \"b\", c", "", "-0.10"] ] `,
		Inline(want),
	} {
		if got, err := Cells(text); !IsInline(text) || err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %q and %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		`[]`: "no rows", `[{"a": 1},]`: "not a JSON list", `[{"a": 1}, [1]]`: "row 2: expected a JSON object",
		`[["a"], {"a": 1}]`: "row 2: expected a list", `[{"a": [1]}]`: "single value", `[{"a": 1, "a": 2}]`: "twice",
	} {
		if _, err := Cells(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", text, err, want)
		}
	}
}

func TestFileNamesWithBracketsAreNoTables(t *testing.T) {
	for _, name := range []string{"[draft] limits.csv", "[2024]", "[", "[ ", "limits[1]"} {
		if IsInline(name) {
			t.Errorf("%q is taken for a table", name)
		}
	}
}

func TestDecodeTellsATableFromAListOfThem(t *testing.T) {
	row, _ := Find("stress")
	for value, want := range map[string][]string{
		`[{"a": 1}, {"a": 2}]`:         {`[{"a":1},{"a":2}]`},
		`[["a"], [1]]`:                 {`[["a"],[1]]`},
		`[[{"a": 1}], [["a"], [1]]]`:   {`[{"a":1}]`, `[["a"],[1]]`},
		`[[["a"], [1]], "crises.csv"]`: {`[["a"],[1]]`, "crises.csv"},
	} {
		if got, err := row.Decode(json.RawMessage(value)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %q and %v", value, got, err)
		}
	}
}
