package history_test

import (
	"context"
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio/history"
)

func TestForecasts(t *testing.T) {
	read := func(ctx context.Context, path string, assets []string, opts history.Options) (*history.Forecasts,
		history.Source, error) {
		return history.ReadForecasts(ctx, path, assets[:2], assets, opts)
	}
	// The forecasts in force the day before, on and after 2024-03-29.
	show := func(f *history.Forecasts) (text string) {
		for _, day := range []string{"2024-03-28", "2024-03-29", "2025-01-01"} {
			for _, asset := range sideAssets[:2] {
				if newest, ok := f.Newest(asset, date(day)); ok {
					text += fmt.Sprint(newest.Mean, " ")
				} else {
					text += "- "
				}
			}
		}
		return text + fmt.Sprint(f.Dated)
	}
	const dated = "0.1 - 0.1 0.25 0.5 0.25 true"
	testSide(t, read, show, []sideCase{
		{text: "asset,mean\naaa,0.1\n7203,0.2\n", want: "0.1 0.2 0.1 0.2 0.1 0.2 false"},
		{text: "asset,mean,reviewed\nAAA,0.1,2030-01-01\n7203,0.2,2030-01-01\n", want: "0.1 0.2 0.1 0.2 0.1 0.2 false"},
		{
			text: "date,asset,mean\n2024-06-28,AAA,0.5\n2024-01-31,aaa,0.1\n2024-03-29,7203,0.25\n2024-03-29,AAA,\n" +
				"2024-01-31,AAA,0.1\n", want: dated,
		},
		{
			text: "Ticker;Analyst;Datum;Forecast (%)\nAAA;x;31.01.2024;10,0\n7203;y;29.03.2024;25,0\n" +
				"AAA;x;28.06.2024;50,0\n", want: dated,
		},
		{text: "date,aaa,7203,MU\n2024-01-31,0.1,,0.3\n2024-03-29,,0.25,0.3\n2024-06-28,0.5,,0.3\n", want: dated},
		{text: ",AAA,7203\n2024-06-28,50%,\n2024-03-29,,25%\n2024-01-31,10%,\n", want: dated},
		{text: "date,asset,mean\n2024-01-31,AAA,0.1\n2024-01-31,AAA,0.2\n", says: ":3: column mean"},
		{text: "date,asset,mean\n2024-01-31,AAA,0.1\nsoon,7203,0.2\n", says: `"soon" is not a date`},
		{
			text: "date,asset,mean\n2024-01-31,AAAA,0.1\n2024-01-31,7203,0.2\n",
			says: `no forecast for AAA; is AAA meant by "AAAA"`,
		},
		{text: "date,AAA,7203\n2024-01-31,0.1,\n2024-02-29,0.1,\n", says: "no forecast for 7203"},
		{
			text: "made,asset,mean\n2024-01-31,AAA,0.1\n2024-02-29,AAA,0.2\n",
			says: "if column made says when each forecast was made, name it date",
		},
		{text: "date,asset,mean\n", says: "no forecast for AAA"},
	})
}

func TestViews(t *testing.T) {
	read := func(ctx context.Context, path string, assets []string, opts history.Options) ([]history.View,
		history.Source, error) {
		return history.ReadViews(ctx, path, append([]string{"BRK-B", "BRK", "B", "B-NA"}, assets...), opts)
	}
	show := func(views []history.View) (text string) {
		for _, v := range views {
			text += fmt.Sprintf("%s|%s|%g|%g ", v.Long, v.Short, v.Return, v.Confidence)
		}
		return text
	}
	testSide(t, read, show, []sideCase{
		{text: "view,return,confidence\naaa - 7203,0.03,\nNA,25%,80%\n", want: "AAA|7203|0.03|0.5 NA||0.25|0.8 "},
		{
			text: "view;return\nBRK-B;0,1\nBRK-B − AAA;-0,02\nBRK - B;0,5\n",
			want: "BRK-B||0.1|0.5 BRK-B|AAA|-0.02|0.5 BRK|B|0.5|0.5 ",
		},
		{text: "view,return\n7203,0.1\n", want: "7203||0.1|0.5 "},
		{text: "view,return\nBRK-B-NA,0.1\n", says: "more than one way"},
		{text: "view,return\nNA - AAAB,0.1\n", says: `names "AAAB", which is not an asset of the data; did you mean`},
		{text: "view,return\nAAA + NA,0.1\n", says: "neither an asset"},
		{text: "view,return\nAAA - aaa,0.1\n", says: "with itself"},
		{text: "view,return\nAAA-NA,0.1\nAAA - NA,0.2\n", says: "already on line 2"},
		{text: "view,return,confidence\nAAA,0.1,80\n", says: "is not a confidence"},
		{text: "view,return,confidence\nAAA,0.1,0\n", says: "is not a confidence"},
		{text: "view,return,confidense\nAAA,0.1,0.9\n", says: "neither return nor confidence"},
		{text: "view,return,confidence\nAAA,,0.9\n", says: "is not a number"},
	})
}

func TestCovariance(t *testing.T) {
	const want = "[0.04 0.01 0 0.01 9 -0.5 0 -0.5 0.25]"
	testSide(t, history.ReadCovariance, func(m *mat.SymDense) string { return fmt.Sprint(m.RawSymmetric().Data) },
		[]sideCase{
			{text: ",NA,aaa,X,7203\nNA,0.25,0,0,-0.5\nAAA,0,0.04,0,0.01\nX,0,0,1,0\n7203,-0.5,0.01,0,9\n", want: want},
			{text: "asset;AAA;7203;NA\nAAA;0,04;;\n7203;0,01;9;\nNA;0;-0,5;0,25\n", want: want},
			{
				text: ",AAA,7203,NA\nAAA,1e-5,1e-6,0\n7203,2e-6,1e-5,0\nNA,0,0,1e-5\n",
				says: "not symmetric for AAA and 7203",
			},
			{text: ",AAA,7203,NA\nAAA,0.1,0,0\n7203,0,-0.1,0\nNA,0,0,0.1\n", says: "is negative"},
			{text: ",AAA,7203,NA\nAAA,1,0.5,0\n7203,0.5,1,0\nNA,0,0,1\n", says: "is a correlation matrix"},
			{text: ",AAA,7203\nAAA,0.1,0\n7203,0,0.1\n", says: "no column for NA"},
		})
}

func TestExposures(t *testing.T) {
	show := func(e *history.Exposures) string { return fmt.Sprint(e.Factors, e.Values.RawMatrix().Data, e.Specific) }
	testSide(t, history.ReadExposures, show, []sideCase{
		{
			text: "asset,Beta,specific,Size\nNA,1.5,0.3,-1\nX,9,,9\naaa,1,10%,0\n7203,0.5,0.2,2\n",
			want: "[Beta Size] [1 0 0.5 2 1.5 -1] [0.1 0.2 0.3]",
		},
		{
			text: "Risk model\n\nName;Ticker;Beta\nAcme;AAA;1,5\nCars;7203;0,5\nBank;NA;1\n",
			want: "[Beta] [1.5 0.5 1] []",
		},
		{text: ",Tech,Banks\nAAA,1,0\n7203,0,0\nNA,0,1\n", want: "[Tech Banks] [1 0 0 0 0 1] []"},
		{text: "asset,Beta,Remarks\nAAA,1,checked\n7203,2,\nNA,3,\n", want: "[Beta] [1 2 3] []"},
		{text: "asset,Beta\nAAA,1\nNA,1\n", says: "no exposures for 7203"},
		{text: "asset,Beta\nAAA,1\n7203,\nNA,1\n", says: ":3: column Beta"},
		{text: "asset,Beta,beta\nAAA,1,1\n", says: "both columns 2 and 3"},
		{text: "asset,specific\nAAA,0.1\n", says: "names no factor"},
		{text: "asset,Beta,specific\nAAA,1,0.1\n7203,1,-0.1\nNA,1,0.1\n", says: "is negative"},
		{text: "asset,Beta\nAAA,1\nAAA,2\n", says: "already on line 2"},
	})
}

func TestMeansAloneAreMomentsBesideARiskModel(t *testing.T) {
	d := mustRead(t, "asset,mean\nA,0.1\nB,0.2\n", history.Options{OwnRisk: true})
	if d.Kind != history.Moments || fmt.Sprint(d.Assets, d.Mean, d.Sigma) != "[A B] [0.1 0.2] []" {
		t.Errorf("got %+v", d)
	}
	d = mustRead(t, "date,asset,return\n2024-01-02,A,0.01\n2024-01-03,A,-0.02\n2024-01-04,A,0.01\n",
		history.Options{OwnRisk: true})
	if d.Kind != history.Net {
		t.Errorf("a long history is read as %s", d.Kind)
	}
}
