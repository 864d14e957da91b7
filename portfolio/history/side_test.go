package history_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/mandate"
)

var sideAssets = []string{"AAA", "7203", "NA"}

// sideCase is a file, and either what it holds or what its error says.
type sideCase struct{ text, want, says string }

func testSide[T any](t *testing.T, read func(context.Context, string, []string, history.Options) (T, history.Source, error),
	show func(T) string, cases []sideCase,
) {
	t.Helper()
	for _, c := range cases {
		got, source, err := read(t.Context(), "-", sideAssets, history.Options{Stdin: strings.NewReader(c.text)})
		switch {
		case c.says != "":
			wantInputError(t, err, c.says)
		case err != nil:
			t.Errorf("%q: %v", c.text, err)
		case show(got) != c.want || len(source.Hash) != 64:
			t.Errorf("%q holds %s with hash %q, want %s", c.text, show(got), source.Hash, c.want)
		}
	}
}

func showNumbers(v []float64) string { return fmt.Sprint(v) }

func TestHoldings(t *testing.T) {
	testSide(t, history.ReadHoldings, func(h *history.Holdings) string { return fmt.Sprint(*h) }, []sideCase{
		{text: "asset,weight\naaa,0.25\n7203,0.5\nCash,0.25\n", want: "{[AAA 7203] [0.25 0.5] false 0.25}"},
		{text: "Ticker;Weight (%)\nNA;62,5\nOLD;37,5\nTotal;100\n", want: "{[NA OLD] [0.625 0.375] false 0}"},
		{text: "My account\n\nSymbol,Name,Quantity,Weight\nAAA,Acme,\"1,200\",0.9\nCASH,,\"$2,500\",0.1\n", want: "{[AAA] [1200] true 2500}"},
		{text: "asset,shares\n", want: "{[] [] true 0}"},
		{text: "asset;shares\nAAA;1.200\n", says: "--decimal"},
		{text: "asset,weight\nAAA,60\nNA,40\n", says: "sum to 100"},
		{text: "asset,shares\nAAA,5\nAAA,5\n", says: ":3: column asset"},
		{text: "asset,weight\nAAA,0.5\nNA,\n", says: ":3: column weight"},
		{text: "asset,weight\nAAA,0.5\nNA", says: "cut off"},
		{text: "AAA,0.5\nNA,0.5\n", says: "asset,weight or asset,shares"},
	})
}

func TestWeightsAndMeans(t *testing.T) {
	testSide(t, history.ReadWeights, showNumbers, []sideCase{
		{text: "weight,asset\n75%,NA\n25%,AAA\n0,OLD\n", want: "[0.25 0 0.75]"},
		{text: "asset,weight\nAAB,1\n", says: `did you mean "AAA"?`},
	})
	testSide(t, history.ReadMeans, showNumbers, []sideCase{
		{text: "asset,mean\nNA,(0.03)\nOTHER,1\n7203,0.02\nAAA,1%\n", want: "[0.01 0.02 -0.03]"},
		{text: "asset,mean\nAAB,0.1\n7203,0.1\n", says: `no mean for AAA, NA; is AAA meant by "AAB"?`},
		{text: "asset,mean\nAAA,0.1\nAAA,0.2\n", says: "line 2"},
	})
}

func TestGroupsAndLimits(t *testing.T) {
	testSide(t, history.ReadGroups, func(g []mandate.Group) string { return fmt.Sprint(g) }, []sideCase{
		{text: "asset,group\nAAA,Tech\n7203,Cars\nna,TECH\nAAA,Cars\nAAA,Tech\nOTHER,\n", want: "[{Tech [AAA NA]} {Cars [7203 AAA]}]"},
		{text: "asset,group\nAAA,Oil, gas\n", says: ":2: column 3"},
	})
	testSide(t, history.ReadLimits, func(limits []mandate.Limit) (text string) {
		for _, l := range limits {
			text += l.Name
			for _, side := range []*float64{l.Min, l.Max} {
				if side == nil {
					text += " none"
				} else {
					text += fmt.Sprint(" ", *side)
				}
			}
			text += ";"
		}
		return text
	}, []sideCase{
		{text: "name,min,max\naaa,,0.25\nReal estate,-5%,\n7203,0,0\n7203,0,0\n", want: "AAA none 0.25;Real estate -0.05 none;7203 0 0;"},
		{text: "Group,Maximum\nTech,0.5\n", want: "Tech none 0.5;"},
		{text: "name,min,mx\nAAA,0,0.5\n", says: `"mx" is neither min nor max`},
		{text: "name,min,max\nAAA,0,25\n", says: "percent sign"},
		{text: "name,min,max\nAAA,0,#N/A\n", says: ":2: column max"},
		{text: "name,min,max\nAAA,0,0.5\nAAA,0,0.6\n", says: "line 2"},
	})
}

func TestCorrelation(t *testing.T) {
	const want = "[1 0.5 -0.25 0.5 1 0.125 -0.25 0.125 1]"
	testSide(t, history.ReadCorrelation, func(m *mat.SymDense) string { return fmt.Sprint(mat.DenseCopyOf(m).RawMatrix().Data) }, []sideCase{
		{text: ",AAA,7203,NA\nAAA,1,0.5,-0.25\n7203,0.5,1,0.125\nNA,-0.25,0.125,1\n", want: want},
		{text: "Title\nasset;NA;X;AAA;7203\n7203;0,125;0;0,5;1\nX;0;1;0;0\naaa;-25%;0;1;0,5\nNA;1;0;-0,25;0,125\n", want: want},
		{text: ",AAA,7203,NA\nAAA,1\n7203,0.5,1\nNA,-0.25,0.125,1\n", want: want},
		{text: "AAA,7203,NA\n1,0.5,-0.25\n0.5,1,0.125\n-0.25,0.125,1\n", want: want},
		{text: "AAA,7203,NA\nAAA,1,0.5,-0.25\n7203,0.5,1,0.125\nNA,-0.25,0.125,1\n", want: want},
		{text: "AAA,7203,NA,asset\n1,0.5,-0.25,AAA\n0.5,1,0.125,7203\n-0.25,0.125,1,NA\n", want: want},
		{text: ",AAA,7203,NA\nAAA,1,0.5,0.25\n7203,0.5,1,0\nNA,-0.25,0,1\n", says: "not symmetric for AAA and NA"},
		{text: ",AAA,7203,NA\nAAA,0.04,0,0\n7203,0,0.09,0\nNA,0,0,0.01\n", says: "covariance"},
		{text: ",AAA,7203,NA\nAAA,1,1.5,0\n7203,1.5,1,0\nNA,0,0,1\n", says: "between -1 and 1"},
		{text: ",AAA,7203,NA\nAAA,1,,0\n7203,,1,0\nNA,0,0,1\n", says: "AAA and 7203 have no correlation"},
		{text: ",AAA,7203\nAAA,1,0\n7203,0,1\n", says: "no column for NA"},
		{text: ",AAA,7203,NA\nAAA,1,0,0\n7203,0,1,0\n", says: "no row for NA"},
	})
}

func TestFlagsOnlyBreakTiesInSideFiles(t *testing.T) {
	for text, want := range map[string]string{"asset;shares\nSüd;1.200\n": "[Süd] [1200]", "asset,shares\nSüd,1.25\n": "[Süd] [1.25]"} {
		opts := history.Options{Decimal: "comma", Encoding: "shift-jis", Stdin: strings.NewReader(text)}
		h, _, err := history.ReadHoldings(t.Context(), "-", nil, opts)
		if err != nil || fmt.Sprint(h.Assets, h.Amounts) != want {
			t.Errorf("%q holds %v, %v, want %s", text, h, err, want)
		}
	}
}
