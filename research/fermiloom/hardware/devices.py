"""IBM's devices and their simulated twins, and fitting a circuit onto one."""

import os
from typing import TYPE_CHECKING, Any

from fermimap.naming import lookup

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.providers import BackendV2
    from qiskit.transpiler import Target

_HOW_TO_SAVE_AN_ACCOUNT = (
    "Get an API key at https://quantum.cloud.ibm.com, and save it once, in Python: "
    "from qiskit_ibm_runtime import QiskitRuntimeService; "
    'QiskitRuntimeService.save_account(token="API KEY", instance="CRN", set_as_default=True). '
    "Or set QISKIT_IBM_TOKEN and QISKIT_IBM_INSTANCE. A fake device, such as fake_manila, "
    "needs no account"
)


def is_device(name: str) -> bool:
    """Whether a back end's name is that of an IBM device, real or fake."""
    return isinstance(name, str) and name.lower().startswith(("fake_", "ibm_"))


def is_simulated(name: str) -> bool:
    """Whether a back end runs on this computer."""
    return not name.lower().startswith("ibm_")


def load_device(name: str, *, fractional: bool = False, service: Any = None) -> "BackendV2":
    """`fake_NAME`, a local noise model of a device; or `ibm_NAME`, from the user's account.

    With `fractional`, it has RZZ among its gates, or is refused.
    """
    device = _named(name, fractional, service)
    if fractional and "rzz" not in device.target:
        raise no_rzz(name)
    return device


def no_rzz(name: str) -> ValueError:
    """The refusal of fractional gates."""
    return ValueError(
        f"{name} offers no fractional RZZ gate; leave the option out, or choose a device that "
        "does: a real Heron, or fake_fractional among the simulated ones"
    )


def _named(name: str, fractional: bool, service: Any) -> "BackendV2":
    if is_simulated(name):
        fakes = _fake_devices()
        lookup("device", name.lower(), sorted(fakes))
        return fakes[name.lower()]()
    from qiskit.exceptions import QiskitError
    from qiskit_ibm_runtime.exceptions import IBMInputValueError

    service = service or connect()
    options = {"use_fractional_gates": True} if fractional else {}
    try:
        return service.backend(name.lower(), **options)
    except QiskitError as error:
        if fractional and isinstance(error, IBMInputValueError):
            raise no_rzz(name) from error
        offered = ", ".join(sorted(device.name for device in service.backends())) or "none"
        raise ValueError(f"your account has no device {name}; it offers: {offered}") from error


def connect() -> Any:
    """The user's IBM Quantum service. Every real run starts here, and nothing else does."""
    from qiskit.exceptions import QiskitError
    from qiskit_ibm_runtime import QiskitRuntimeService

    if not (os.environ.get("QISKIT_IBM_TOKEN") or QiskitRuntimeService.saved_accounts()):
        raise ValueError(f"no IBM Quantum account is saved. {_HOW_TO_SAVE_AN_ACCOUNT}")
    try:
        return QiskitRuntimeService()
    except (QiskitError, OSError, ValueError) as error:
        # The error's own text may quote the token.
        raise ValueError(
            f"cannot sign in to IBM Quantum ({type(error).__name__}); check the network and the "
            f"account. {_HOW_TO_SAVE_AN_ACCOUNT}"
        ) from None


def transpiled(circuit: "QuantumCircuit", device: "BackendV2", seed: int = 0) -> "QuantumCircuit":
    """The circuit in the device's own gates, on any of its couplers, even dead ones."""
    require_width(circuit.num_qubits, device)
    return compiled(circuit, device.target, 3, seed_transpiler=seed)


def compiled(
    circuit: "QuantumCircuit", target: "Target", effort: int, **options: Any
) -> "QuantumCircuit":
    """What Qiskit's transpiler makes of the circuit at this level, checked against the target."""
    from qiskit.transpiler import generate_preset_pass_manager
    from qiskit_ibm_runtime.utils.validations import validate_isa_circuits

    fitted = generate_preset_pass_manager(effort, target=target, **options).run(circuit)
    # The primitives would run a gate between unconnected qubits without complaint.
    validate_isa_circuits([fitted], target)
    return fitted


def require_width(n_qubits: int, device: "BackendV2") -> None:
    """Refuse a register that is larger than the device."""
    if n_qubits > device.num_qubits:
        raise ValueError(
            f"the circuit needs {n_qubits} qubits, but {device.name} has {device.num_qubits}; "
            "choose a larger device or a smaller system"
        )


def _fake_devices() -> dict[str, Any]:
    from qiskit_ibm_runtime import fake_provider

    classes = (getattr(fake_provider, name) for name in dir(fake_provider))
    return {
        fake.backend_name: fake for fake in classes if is_device(getattr(fake, "backend_name", ""))
    }
