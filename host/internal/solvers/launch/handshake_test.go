//go:build unix

package launch

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"net"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"

	"github.com/headroom/headroom/sdk"
)

func someCertificate(t *testing.T) tls.Certificate {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{DNSNames: []string{"localhost"}}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		t.Fatal(err)
	}
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private}
}

// ownPort is a port on loopback that the test holds, so that a handshake can name no other program's.
func ownPort(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

func TestEveryBadHandshakeIsAFaultThatNamesThePlugin(t *testing.T) {
	certificate := base64.RawStdEncoding.EncodeToString(someCertificate(t).Certificate[0])
	fill := strings.NewReplacer("SOCKET", "$PLUGIN_UNIX_SOCKET_DIR/absent", "PORT", ownPort(t), "CERT", certificate,
		"JUNK", strings.Repeat("A", 60), "LONG", strings.Repeat("x", 20_000))
	for line, cause := range map[string]string{
		"1|1|unix|SOCKET|grpc|CERT":           "gives a certificate with a Unix socket",
		"1|1|unix|SOCKET|grpc|CERT|true":      "gives a certificate with a Unix socket",
		"1|1|unix|SOCKET|grpc|JUNK":           "gives a certificate with a Unix socket",
		"":                                    `not the handshake but ""`,
		"hello":                               `not the handshake but "hello"`,
		"1|1|unix":                            "not the handshake",
		"|||||":                               "not the handshake",
		"one|1|unix|SOCKET|grpc":              "not the handshake",
		"1|1.0|unix|SOCKET|grpc":              "not the handshake",
		"1|1|unix|LONG|grpc":                  "too long for a handshake",
		"2|1|unix|SOCKET|grpc":                "begins with 2 instead of 1",
		"1|99|unix|SOCKET|grpc":               "protocol version 99",
		"1|1|unix|SOCKET":                     `is "" instead of grpc`,
		"1|1|unix|SOCKET|netrpc":              `is "netrpc" instead of grpc`,
		"1|1|udp|127.0.0.1:PORT|grpc":         `network "udp" instead of unix or tcp`,
		"1|1|unix||grpc":                      "no path for its Unix socket",
		"1|1|tcp|127.0.0.1|grpc|CERT":         "nor a loopback address",
		"1|1|tcp|0.0.0.0:PORT|grpc|CERT":      "nor a loopback address",
		"1|1|tcp|127.0.0.1:PORT|grpc":         "mutual TLS is required",
		"1|1|tcp|127.0.0.1:PORT|grpc|short":   "not DER in unpadded base64",
		"1|1|tcp|127.0.0.1:PORT|grpc|JUNK":    "not DER in unpadded base64",
		"1|1|tcp|127.0.0.1:PORT|grpc|CERT===": "not DER in unpadded base64",
		"1|1|unix|SOCKET|grpc":                "absent: connect: no such file",
	} {
		l := script(t, "headroom-solver-bad", `echo "`+fill.Replace(line)+`"; read never`)
		t.Run(line, func(t *testing.T) {
			wantFault(t, newPool(t).Process(l).Describe(t.Context()).Err, "solver bad ("+l.Path, cause)
		})
	}
}

func TestFailedStartsAreExplained(t *testing.T) {
	changesItsMind := `if [ -z "$PLUGIN_CLIENT_CERT" ]; then echo "1|1|tcp|127.0.0.1:` + ownPort(t) + `|grpc"
else echo "1|1|unix|$PLUGIN_UNIX_SOCKET_DIR/absent|grpc"; fi; read never`
	for body, phrases := range map[string][]string{
		"echo no licence >&2; exit 4": {"exited at its start (exit status 4)", "| no licence"},
		"printf '1|1|un'":             {`not the handshake but "1|1|un"`},
		"exec >&-; read never":        {"closed its standard output without a handshake"},
		changesItsMind:                {"gives no certificate, although it was given the host's"},
	} {
		wantFault(t, newPool(t).Process(script(t, "headroom-solver-bad", body)).Describe(t.Context()).Err, phrases...)
	}
}

// On Windows every plugin is started in this way.
func TestAGoPluginThatIsGivenACertificateServesOnlyItsHost(t *testing.T) {
	pool := newPool(t)
	p := &Process{Location: pool.All(FitterKind)[0], options: pool.Options}
	defer p.end(0)
	if err := p.connect(t.Context(), true); err != nil {
		t.Fatal(err)
	}
	if _, err := sdk.FitterClient(p.conn).Info(t.Context()); err != nil {
		t.Error("the host is refused:", err)
	}
	socket := strings.Split(p.child.firstLine, "|")[3]
	for name, certificate := range map[string]tls.Certificate{"no": {}, "its own": someCertificate(t)} {
		present := func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &certificate, nil }
		security := credentials.NewTLS(&tls.Config{InsecureSkipVerify: true, GetClientCertificate: present})
		stranger, err := grpc.NewClient("unix:"+socket, grpc.WithTransportCredentials(security))
		if err != nil {
			t.Fatal(err)
		}
		defer stranger.Close()
		if _, err := sdk.FitterClient(stranger).Info(t.Context()); err == nil {
			t.Errorf("a stranger with %s certificate is served", name)
		}
	}
}
