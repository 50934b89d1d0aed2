package launch

import (
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/hashicorp/go-plugin"

	"github.com/headroom/headroom/sdk"
)

var errNeedsTLS = errors.New("it listens on TCP, where mutual TLS is required")

// checkHandshake judges a plugin's first line, CORE|VERSION|NETWORK|ADDRESS|grpc|CERT, in which CERT is optional.
// tls says whether the plugin was given the host's certificate. Later fields are for later hosts.
//
// go-plugin sees only a line that passes, since it panics on a certificate that it did not ask for.
func checkHandshake(line string, tls bool) error {
	notHandshake := fmt.Errorf("its first line of output is not the handshake but %.80q", line)
	fields := strings.Split(line, "|")
	if len(fields) < 4 {
		return notHandshake
	}
	fields = append(fields, "", "")
	core, coreErr := strconv.Atoi(fields[0])
	version, versionErr := strconv.Atoi(fields[1])
	network, address, protocol, certificate := fields[2], fields[3], fields[4], fields[5]
	switch {
	case coreErr != nil || versionErr != nil:
		return notHandshake
	case core != plugin.CoreProtocolVersion:
		return fmt.Errorf("its handshake begins with %d instead of %d", core, plugin.CoreProtocolVersion)
	case version != sdk.ProtocolVersion:
		return fmt.Errorf("it speaks protocol version %d and this host speaks version %d", version, sdk.ProtocolVersion)
	case protocol != string(plugin.ProtocolGRPC):
		return fmt.Errorf("the fifth field of its handshake is %.20q instead of grpc", protocol)
	}
	if err := checkAddress(network, address); err != nil {
		return err
	}
	return checkCertificate(network, certificate, tls)
}

func checkAddress(network, address string) error {
	switch network {
	case "unix":
		if address == "" {
			return errors.New("its handshake gives no path for its Unix socket")
		}
	case "tcp":
		at, err := netip.ParseAddrPort(address)
		if err != nil || !at.Addr().IsLoopback() {
			return fmt.Errorf("it listens on %.60q, which is neither a Unix socket nor a loopback address", address)
		}
	default:
		return fmt.Errorf("its handshake names the network %.20q instead of unix or tcp", network)
	}
	return nil
}

// checkCertificate wants a certificate if, and only if, the host has given its own.
func checkCertificate(network, certificate string, tls bool) error {
	switch {
	case network == "tcp" && (!tls || certificate == ""):
		return errNeedsTLS
	case !tls && certificate != "":
		return errors.New("its handshake gives a certificate with a Unix socket, where the host uses no TLS; " +
			"end the line after grpc")
	case !tls:
		return nil
	case certificate == "":
		return errors.New("its handshake gives no certificate, although it was given the host's")
	}
	der, err := base64.RawStdEncoding.DecodeString(certificate)
	if err == nil {
		_, err = x509.ParseCertificate(der)
	}
	if err != nil {
		return fmt.Errorf("the certificate in its handshake is not DER in unpadded base64: %w", err)
	}
	return nil
}
