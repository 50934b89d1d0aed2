package nmvm

import (
	"encoding/json"
	"math"
	"os"
	"testing"
)

type special struct {
	Bessel []struct{ Order, X, Value float64 } `json:"log_bessel_k"`
	Laws   []struct {
		Family                                           string
		Mu, Gamma, Sigma, Lambda, Chi, Psi, Shape, Scale float64
		Points                                           []struct{ Y, PDF float64 }
	} `json:"latent_laws"`
}

func readSpecial(t *testing.T) (s special) {
	text, err := os.ReadFile("../../../testdata/special.json")
	if err == nil {
		err = json.Unmarshal(text, &s)
	}
	if err != nil || len(s.Bessel) == 0 || len(s.Laws) == 0 {
		t.Fatal("no reference values:", err)
	}
	return s
}

// GIG(order, x, x) has the normalising constant 2·K_order(x).
func TestNormalisingConstantIsBesselK(t *testing.T) {
	for _, c := range readSpecial(t).Bessel {
		for _, order := range []float64{c.Order, -c.Order} {
			got := GIG{order, c.X, c.X}.Integrals().LogNorm - math.Ln2
			if !(math.Abs(got-c.Value) <= 1e-12*max(1, math.Abs(c.Value))) {
				t.Errorf("log K(%g, %g) is %.16g, want %.16g", order, c.X, got, c.Value)
			}
		}
	}
}

func TestLawsFarIntoBothTails(t *testing.T) {
	for i, c := range readSpecial(t).Laws {
		z := GIG{c.Lambda, c.Chi, c.Psi}
		if c.Family == "vg" {
			z = GIG{Lambda: c.Shape, Psi: 2 / c.Scale}
		}
		law := New(c.Mu, c.Gamma, c.Sigma, z)
		quick := law.QuickLogDensity()
		for _, p := range c.Points {
			near := func(what string, got, want float64) {
				if !(math.Abs(got-want) <= 1e-8*want) {
					t.Errorf("law %d at %g: the %s is %.12g, want %.12g", i+1, p.Y, what, got, want)
				}
			}
			near("density", math.Exp(law.LogDensity(p.Y)), p.PDF)
			near("interpolated density", math.Exp(quick(p.Y)), p.PDF)
		}
	}
}

func TestScoreIsTheDerivativeOfTheLogDensity(t *testing.T) {
	at := func(p [6]float64) Law { return New(p[0], p[1], p[2], GIG{p[3], p[4], p[5]}) }
	base := [6]float64{0.5, -0.4, 0.8, 1.3, 0.7, 2.1}
	_, score := at(base).Score(1.7)
	for i, got := range score {
		up, down := base, base
		up[i], down[i] = base[i]+1e-5, base[i]-1e-5
		if want := (at(up).LogDensity(1.7) - at(down).LogDensity(1.7)) / 2e-5; !(math.Abs(got-want) < 1e-7) {
			t.Errorf("derivative %d is %g, want %g", i, got, want)
		}
	}
}

// A gamma Z of scale 1/2 has moments up to 2, and tγ + t²σ²/2 is 2 at t = 2.
func TestTailIndex(t *testing.T) {
	for _, c := range [][2]float64{{0, 1}, {0.75, 0.5}, {-3, 2}} {
		if got := New(0, c[0], c[1], GIG{Lambda: 2, Psi: 4}).TailIndex(); math.Abs(got-2) > 1e-14 {
			t.Errorf("γ = %g and σ = %g give %g, want 2", c[0], c[1], got)
		}
	}
}

// For large x, K(x) = √(π/2x)·e⁻ˣ, and the GIG with χ = ψ = x closes in on 1.
func TestIntegralsOfAVerySharpLaw(t *testing.T) {
	for _, x := range []float64{1e15, 1e17, 1e40, 1e88, 1e176} {
		got := GIG{1.5, x, x}.Integrals()
		logNorm := math.Log(2*math.Pi/x)/2 - x
		if !(math.Abs(got.LogNorm/logNorm-1) < 1e-15 && math.Abs(got.Mean-1)+math.Abs(got.MeanInverse-1) < 1e-12) {
			t.Errorf("x = %g: got %+v, want the log norm %g and means of 1", x, got, logNorm)
		}
	}
}
