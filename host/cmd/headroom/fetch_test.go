package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

const clientID, clientSecret = "the-client", "s3cret-value"

// mock is RTE's service on loopback. Each hour's upward volume is its day of the month.
type mock struct {
	sync.Mutex
	tokens int
	asked  []string // the periods of the requests for data
	// interfere may answer a request for data itself.
	interfere func(w http.ResponseWriter, r *http.Request, days float64) (answered bool)
}

func newMock(u *user) *mock {
	m := &mock{}
	server := httptest.NewServer(m)
	u.Cleanup(server.Close)
	u.env = []string{"RTE_BASE_URL=" + server.URL, "RTE_CLIENT_ID=" + clientID, "RTE_CLIENT_SECRET=" + clientSecret}
	return m
}

func (m *mock) set(interfere func(http.ResponseWriter, *http.Request, float64) bool) {
	m.Lock()
	defer m.Unlock()
	m.interfere, m.asked = interfere, nil
}

func (m *mock) requests() []string {
	m.Lock()
	defer m.Unlock()
	return slices.Clone(m.asked)
}

func (m *mock) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	m.Lock()
	defer m.Unlock()
	if r.URL.Path == "/token/oauth/" && r.Method == http.MethodPost {
		if id, secret, _ := r.BasicAuth(); id != clientID || secret != clientSecret {
			http.Error(w, "unknown client "+id+":"+secret, http.StatusUnauthorized)
			return
		}
		m.tokens++
		fmt.Fprintf(w, `{"access_token": "token-%d", "token_type": "Bearer", "expires_in": 7200}`, m.tokens)
		return
	}
	from, _ := time.Parse(time.RFC3339, r.FormValue("start_date"))
	to, _ := time.Parse(time.RFC3339, r.FormValue("end_date"))
	m.asked = append(m.asked, r.FormValue("start_date")+" "+r.FormValue("end_date"))
	if r.URL.Path != "/open_api/balancing_energy/v5/standard_afrr_data" || r.Header.Get("Authorization") != fmt.Sprint("Bearer token-", m.tokens) {
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	if m.interfere != nil && m.interfere(w, r, to.Sub(from).Hours()/24) {
		return
	}
	paris, _ := time.LoadLocation("Europe/Paris")
	var rows []string
	for at := to.Add(-time.Hour).In(paris); !at.Before(from); at = at.Add(-time.Hour) {
		volume := fmt.Sprint(at.Day())
		if at.Day() == 5 && at.Hour() == 0 {
			volume = "null"
		}
		rows = append(rows, fmt.Sprintf(`{"start_date": %q, "upward_afrr_activated_volume_for_fr": %s, "upward_afrr_activated_volume_in_fr": 999, "downward_afrr_activated_volume_for_fr": 0,
			"upward_weighted_average_price_afrr_activated_for_fr": -50, "downward_weighted_average_price_afrr_activated_for_fr": 7}`, at.Format(time.RFC3339), volume))
	}
	fmt.Fprintf(w, `{"picasso": {"picasso_mesures": [%s]}}`, strings.Join(rows, ","))
}

const autumn = "fetch rte --from 2024-10-01 --to 2024-12-01 --out afrr.csv"

// hasAutumn wants 61 days and the hour that repeats, less the two nulls.
func (u *user) hasAutumn() {
	u.Helper()
	r := u.json("describe afrr.csv")
	r.near("missing", 2, 0)
	r.near("input gaps", 0, 0)
	r.near("periods interval count", 61*24+1-2, 0)
	if r.near("periods day mean", (31*32+30*31)/2/61.0, 1e-9); u.has("afrr.csv.part") {
		u.Error("the journal is left")
	}
}

func TestFetchAsksInChunksOnParisMidnights(t *testing.T) {
	u := newUser(t)
	m := newMock(u)
	u.run(0, autumn)
	u.hasAutumn()
	want := []string{"2024-10-01T00:00:00+02:00 2024-10-29T00:00:00+01:00", "2024-10-29T00:00:00+01:00 2024-11-26T00:00:00+01:00", "2024-11-26T00:00:00+01:00 2024-12-01T00:00:00+01:00"}
	if got := m.requests(); !slices.Equal(got, want) || m.tokens != 1 {
		t.Errorf("it asked for %q with %d tokens", got, m.tokens)
	}
}

func TestFetchRetriesRenewsAndHalves(t *testing.T) {
	u := newUser(t)
	m, statuses := newMock(u), []int{429, 503, 408, 401}
	m.set(func(w http.ResponseWriter, _ *http.Request, days float64) bool {
		switch w.Header().Set("Retry-After", "0"); {
		case len(statuses) > 0:
			w.WriteHeader(statuses[0])
			statuses = statuses[1:]
		case days > 8:
			w.WriteHeader(http.StatusBadRequest)
		default:
			return false
		}
		return true
	})
	_, stderr := u.run(0, autumn)
	u.says(stderr, "429 Too Many Requests from RTE; trying again in 0s")
	if u.hasAutumn(); len(m.requests()) != 4+2+9 || m.tokens != 2 {
		t.Errorf("it asked for %q with %d tokens", m.requests(), m.tokens)
	}
}

func TestFetchResumesAfterAnInterruption(t *testing.T) {
	u := newUser(t)
	m, host, waiting := newMock(u), u.command(autumn), make(chan bool)
	m.set(func(_ http.ResponseWriter, r *http.Request, days float64) bool {
		if days < 28 {
			close(waiting)
			<-r.Context().Done()
		}
		return days < 28
	})
	u.must(host.Start())
	<-waiting
	u.must(host.Process.Signal(os.Interrupt))
	if err := host.Wait(); err == nil || u.has("afrr.csv") || strings.Contains(u.read("afrr.csv.part"), clientSecret) {
		t.Fatal("want a failure with only a clean journal, got", err)
	}
	_, stderr := u.run(2, strings.Replace(autumn, "10-01", "09-01", 1))
	u.says(stderr, "unfinished download of another period")
	m.set(nil)
	u.run(0, autumn)
	if u.hasAutumn(); len(m.requests()) != 1 {
		t.Errorf("it asked again for %q", m.requests())
	}
}

func TestFetchFailsWithTheCauseAndNoCredentials(t *testing.T) {
	u := newUser(t)
	m := newMock(u)
	for status, cause := range map[int]string{204: "no data", 200: "not JSON", 302: "302 Found", 400: "refuses the request", 401: "must subscribe", 500: "500 Internal", 509: "quota is spent"} {
		m.set(func(w http.ResponseWriter, r *http.Request, _ float64) bool {
			w.Header().Set("Retry-After", "0")
			w.Header().Set("Location", "/elsewhere")
			http.Error(w, clientSecret+" "+r.Header.Get("Authorization"), status)
			return true
		})
		_, stderr := u.run(1, autumn)
		if u.says(stderr, cause); strings.Contains(stderr, clientSecret) || strings.Contains(stderr, "token-") || u.has("afrr.csv") || u.has("afrr.csv.part") {
			t.Errorf("status %d leaves a file or shows a secret: %s", status, stderr)
		}
	}
	u.env = append(u.env, "RTE_CLIENT_SECRET=mistyped")
	_, stderr := u.run(1, autumn)
	if u.says(stderr, "check the client id and secret"); strings.Contains(stderr, "mistyped") {
		t.Error("it shows the secret:", stderr)
	}
	u.env = append(u.env, "RTE_CLIENT_SECRET=")
	_, stderr = u.run(2, autumn)
	u.says(stderr, "set RTE_CLIENT_ID and RTE_CLIENT_SECRET")
}

func TestFetchSaysWhatTheRepliesLeftOut(t *testing.T) {
	u := newUser(t)
	m := newMock(u)
	if _, stderr := u.run(0, autumn); strings.Contains(stderr, "only part") {
		t.Error("a whole download warns:", stderr)
	}
	m.set(func(w http.ResponseWriter, _ *http.Request, days float64) bool {
		if days < 28 {
			fmt.Fprint(w, `{"picasso": {"picasso_mesures": [{"start_date": "2024-11-26T00:00:00+01:00",
				"end_date": "2024-11-26T01:00:00+01:00", "upward_afrr_activated_volume_for_fr": 1}]}}`)
		}
		return days < 28
	})
	_, stderr := u.run(0, strings.Replace(autumn, "afrr.csv", "short.csv", 1))
	u.says(stderr, "only part of the period; 119 hours are missing: 2024-11-26 01:00 to 2024-12-01 00:00")
}
