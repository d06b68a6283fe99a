"""What is this operator on qubits?"""
