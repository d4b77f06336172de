# Rules for GNU make that build Aldor sources through aether. Set these, include this file, and give each
# program a rule that ends in $(ALDOR_LINK). docs/building.md has an example.
#
#   ALDOR_SOURCES  every .as file that is compiled
#   ALDORFLAGS     options of the Aldor compiler, such as -Q2 or -I include
#   AETHERFLAGS    options of aether, such as --strict
#   ALDORLIBS      libraries to link

AETHER ?= aether
ALDORLIBS ?= -laldor

aether_goal := $(.DEFAULT_GOAL)

ALDOR_COMPILE = $(AETHER) compile $(AETHERFLAGS) $(ALDORFLAGS)
# The other outputs that ALDORFLAGS asks for are made from the source, and only then.
aether_later = $(AETHER) compile $(AETHERFLAGS) $(filter-out -F% -f%,$(subst -f ,-f,$(subst -F ,-F,$(ALDORFLAGS))))
# The compiler takes the program's entry from its first file, which must be the main unit's .ao.
ALDOR_LINK = $(aether_later) $(ALDORLIBS) -Fx=$@ $(filter %.ao %.o %.a,$^)
ALDOR_PRODUCTS = $(foreach kind,ao aei o d,$(ALDOR_SOURCES:.as=.$(kind)))

%.ao: %.as
	$(ALDOR_COMPILE) $(if $(filter --no-prepass,$(ALDOR_COMPILE)),,--dep-file=$*.d) -Fao=$@ $<

%.o: %.ao
	$(aether_later) -R $(@D) -Fo $<

# Before the first build there are no dependency files, so the order comes from the #library lines.
aether_objects := $(ALDOR_SOURCES:.as=.ao)
aether_named = $(shell $(ALDOR_COMPILE) --list-libraries $1 2>/dev/null)
aether_paths = $(foreach name,$(call aether_named,$1),$(abspath $(name)) %/$(patsubst ./%,%,$(name)))
aether_among = $(foreach object,$(aether_objects),$(if $(filter $1,$(abspath $(object))),$(object)))
aether_used = $(filter-out $(1:.as=.ao),$(call aether_among,$(call aether_paths,$1)))
$(foreach source,$(ALDOR_SOURCES),$(eval $(source:.as=.ao): $(source) $(call aether_used,$(source))))

# An object whose interface is gone is built again. Its dependency file tells whether it ever had one.
aether_bare := $(foreach stem,$(ALDOR_SOURCES:.as=),$(if $(wildcard $(stem).aei),,$(wildcard $(stem).d)))
aether_lost := $(if $(strip $(aether_bare)),$(shell grep -l '^. An interface was written' $(aether_bare)))
$(aether_lost:.d=.ao): aether-lost-interface
.PHONY: aether-lost-interface

-include $(ALDOR_SOURCES:.as=.d)

.DEFAULT_GOAL := $(aether_goal)
