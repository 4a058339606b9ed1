"""Pure logic: signal, features, verifiers, policy and evaluation."""
