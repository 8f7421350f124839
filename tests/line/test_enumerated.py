from tests.brute_force.definitions import plain_overloads as plain_overloads
