package rte

import "testing"

// Making a client contacts nobody.
func TestCredentialsTravelOnlyEncryptedOrOnLoopback(t *testing.T) {
	for address, allowed := range map[string]bool{
		"https://rte.invalid": true, "http://127.0.0.1:8080": true, "http://[::1]:8080/": true,
		"http://rte.invalid": false, "http://127.0.0.1.invalid": false, "https://user:word@rte.invalid": false, "rte.invalid": false,
	} {
		if _, err := NewClient(Config{URL: address}); (err == nil) != allowed {
			t.Errorf("%s gives %v", address, err)
		}
	}
}
