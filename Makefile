# Each target does its own set-up, and writes only under .build.
.PHONY: demo test build clean

demo: build
	@scripts/ros-env python3 scripts/demo.py $(if $(INPUT),--input "$$INPUT") \
		$(if $(TOPIC),--topic "$$TOPIC") $(if $(BOX),--box "$$BOX")

test: build
	scripts/ros-env scripts/with-vision-msgs scripts/test $(ARGS)

build:
	@scripts/build

clean:
	rm -rf .build
