i2e_test(riscv SOURCES encoding_test.cpp source_test.cpp USES i2e::assembler)
